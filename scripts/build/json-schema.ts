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

function describe(schema: Schema, type: ts.Type, path: string): void {
  for (const own of [...(schema.anyOf ?? []), ...(schema.oneOf ?? [])]) describe(own, type, path);
  for (const [part, index] of [
    [schema.items, ts.IndexKind.Number],
    [schema.additionalProperties, ts.IndexKind.String],
  ] as const) {
    const inner = alternatives(type).flatMap((own) => checker.getIndexTypeOfType(own, index) ?? []);
    const objects = inner.filter((own) =>
      alternatives(own).some(({ flags }) => flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)),
    );
    if (isSchema(part) && objects.length > 0) describe(part, objects[objects.length - 1], `${path}[]`);
  }
  const properties = Object.entries(schema.properties ?? {}) as [string, Schema][];
  const owner = alternatives(type).find((own) => fits(own, properties));
  for (const [key, part] of properties) {
    const property = owner?.getProperty(key);
    const comment = ts.displayPartsToString(property?.getDocumentationComment(checker)).replaceAll("\n", " ");
    if (path.endsWith(".columns"))
      part.description = `The name of the column that holds ${key}, or its position from 1. By default it is recognised by its name.`;
    else if (property && comment)
      describe(Object.assign(part, { description: comment }), checker.getTypeOfSymbol(property), `${path}.${key}`);
    else throw new Error(`${path}.${key} has no doc comment.`);
  }
}

const [exported] = checker
  .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(TYPES) as ts.Node) as ts.Symbol)
  .filter(({ name }) => name === "ProblemFile");
const schema = rules();
describe(schema, checker.getDeclaredTypeOfSymbol(exported), "problem");
writeFileSync("dist/schema.json", `${JSON.stringify({ title: "netpde problem", ...schema }, null, 1)}\n`);
