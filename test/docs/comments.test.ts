// What an editor shows on hover: for every export, for its members, and for every key of a problem file.
import ts from "typescript";
import { expect, test } from "vitest";
import { readJson } from "../support/files.js";
import { ENTRIES, typecheck } from "../support/typecheck.js";

const { program } = typecheck({ "entries.ts": ENTRIES.map((entry) => `import "${entry}";`).join("\n") });
const checker = program.getTypeChecker();
const exported = program.getSourceFile(program.getRootFileNames()[0]).statements.flatMap(({ moduleSpecifier }) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(moduleSpecifier)).map((own) => ({
    entry: moduleSpecifier.text,
    symbol: own.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(own) : own,
  })),
);
const isBare = (own) => own.getDocumentationComment(checker).length === 0;
const functions = exported.filter(({ symbol }) => symbol.flags & ts.SymbolFlags.Function);
const examples = functions.flatMap(({ symbol }) =>
  checker
    .getTypeOfSymbol(symbol)
    .getCallSignatures()
    .map((own) => [
      symbol.name,
      ts.displayPartsToString(own.getJsDocTags().find(({ name }) => name === "example")?.text),
    ]),
);

test("every export and each of its members has a comment", () => {
  const isOurs = (member) => member.declarations?.some((own) => own.getSourceFile().fileName.includes("/dist/"));
  const members = exported.flatMap(({ symbol }) => {
    const type = checker.getDeclaredTypeOfSymbol(symbol);
    const own = type.isUnion()
      ? []
      : type.getProperties().filter((member) => isOurs(member) && !member.name.includes("#"));
    return own.filter(isBare).map(({ name }) => `${symbol.name}.${name}`);
  });
  expect(exported.length).toBeGreaterThan(100);
  expect([...exported.filter(({ symbol }) => isBare(symbol)).map(({ symbol }) => symbol.name), ...members]).toEqual([]);
});

test("every form of every function has an example that calls it and compiles", () => {
  expect(examples.filter(([name, text]) => !text.includes(`${name}(`))).toEqual([]);
  const context = `${functions.map(({ entry, symbol }) => `import { ${symbol.name} } from "${entry}";`).join("\n")}
    import type * as T from "netpde";
    declare const text: string, heat: T.ParabolicProblem, dosing: T.TransportProblem, line: T.SupplyProblem;
    declare const week: T.PlannedProblem, result: T.ParabolicResult, plan: T.PlannedResult, routed: T.SupplyResult;`;
  const source = [context, ...examples.map(([, text]) => `{\n${text}\n}`)].join("\n");
  expect(typecheck({ "examples.ts": source }).errors()).toEqual([]);
});

test("every key of a problem file that may be left out says what holds then", () => {
  const silent = new Set();
  JSON.stringify(readJson("dist/schema.json"), (_, part) => {
    for (const [key, { description }] of Object.entries(part?.properties ?? {})) {
      expect(description).toMatch(/\w/);
      if (!part.required?.includes(key) && !/default|need/i.test(description)) silent.add(`${key}: ${description}`);
    }
    return part;
  });
  expect([...silent]).toEqual([]);
});
