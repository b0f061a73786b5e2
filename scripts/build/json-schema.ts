// Writes the JSON Schema of problem files. Its rules are the validator's, and its descriptions are the types' comments.
// It reads the declarations in build/.
import { writeFileSync } from "node:fs";
import ts from "typescript";
import * as z from "zod/mini";
import { FILES } from "../../ts/documents/kinds.js";

type Schema = z.core.JSONSchema.JSONSchema;

function rules(): Schema {
  const problemFile = z.union(Object.values(FILES).map((files) => files.schema()));
  const schema = z.toJSONSchema(problemFile, {
    target: "draft-7",
    io: "input",
    // Functions and infinite bounds exist only in TypeScript, so those alternatives match nothing in a file.
    unrepresentable: "any",
    override: ({ zodSchema, jsonSchema }) => {
      if (zodSchema._zod.def.type === "custom") jsonSchema.not = {};
    },
  });
  // Parts that are used twice are one object so far, and may get different descriptions.
  return JSON.parse(JSON.stringify(schema)) as Schema;
}

const TYPES = "build/documents/kinds.d.ts";
const program = ts.createProgram([TYPES], {
  strict: true,
  module: ts.ModuleKind.NodeNext,
  types: [],
  lib: ["lib.es5.d.ts"],
});
const checker = program.getTypeChecker();
const alternatives = (type: ts.Type): ts.Type[] => (type.isUnion() ? type.types : [type]);
const isSchema = (part: unknown): part is Schema => typeof part === "object" && part !== null;

/** Whether `type` has all these keys, and the same value where a key allows only one. */
function fits(type: ts.Type, properties: [string, Schema][]): boolean {
  return properties.every(([key, { const: value }]) => {
    const property = type.getProperty(key);
    const allows = (own: ts.Type): boolean => own.isStringLiteral() && own.value === value;
    return property && (typeof value !== "string" || alternatives(checker.getTypeOfSymbol(property)).some(allows));
  });
}

/** `types` are all that the value may have. */
function describe(schema: Schema, types: ts.Type[], path: string): void {
  for (const own of [...(schema.anyOf ?? []), ...(schema.oneOf ?? [])]) describe(own, types, path);
  for (const [part, index] of [
    [schema.items, ts.IndexKind.Number],
    [schema.additionalProperties, ts.IndexKind.String],
  ] as const)
    if (isSchema(part))
      describe(
        part,
        types.flatMap(alternatives).flatMap((own) => checker.getIndexTypeOfType(own, index) ?? []),
        `${path}[]`,
      );
  const properties = Object.entries(schema.properties ?? {}) as [string, Schema][];
  const owners = types.flatMap(alternatives).filter((own) => fits(own, properties));
  for (const [key, part] of properties) {
    const all = owners.flatMap((own) => own.getProperty(key) ?? []);
    const property = all.at(0);
    const comment = ts.displayPartsToString(property?.getDocumentationComment(checker)).replaceAll("\n", " ");
    if (path.endsWith(".columns"))
      part.description = `The name of the column that holds ${key}, or its position from 1. By default it is recognised by its name.`;
    else if (property && comment)
      describe(
        Object.assign(part, { description: comment }),
        all.map((own) => checker.getTypeOfSymbol(own)),
        `${path}.${key}`,
      );
    else throw new Error(`${path}.${key} has no doc comment.`);
  }
}

/** Each series may be a column of a table, as a sensor's target may. */
function withColumns(schema: Schema): Schema {
  const unions: Schema[][] = [];
  JSON.stringify(schema, (key, part: unknown) => (key === "anyOf" && unions.push(part as Schema[]), part));
  const column = unions.flat().find(({ properties }) => properties?.column);
  for (const union of unions)
    if (union.some(({ properties }) => properties?.every)) union.push({ $ref: "#/definitions/column" });
  return { ...schema, definitions: { column } };
}

const [exported] = checker
  .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(TYPES) as ts.Node) as ts.Symbol)
  .filter(({ name }) => name === "ProblemFile");
const schema = rules();
describe(schema, [checker.getDeclaredTypeOfSymbol(exported)], "problem");
writeFileSync("dist/schema.json", `${JSON.stringify({ title: "netpde problem", ...withColumns(schema) }, null, 1)}\n`);
