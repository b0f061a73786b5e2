// What the compiler and an editor make of the types.
import { readFileSync } from "node:fs";
import ts from "typescript";
import { expect, test } from "vitest";
import { typecheck } from "./support/typecheck.js";

const [released, current] = ["released", "current"].map((name) => readFileSync(`test/types/${name}.ts`, "utf8"));
const MISSPELT = {
  beta: 'solve({ kind: "elliptic", graph, betta: 1 })',
  stateBounds: 'simulate({ kind: "parabolic", graph, horizon: 1, steps: 2, stateBound: [] }, [1])',
  reaction: 'gradient({ kind: "transport", graph: { inp: "" }, horizon: 1, steps: 2, reactoin: 0 }, [1])',
  crew: 'solve({ kind: "supply", model: "planned", network: { arcs: [] }, horizon: 1, steps: 2, objective: { kind: "cost" }, crew: 1 })',
  target: 'solveBatch([{ kind: "elliptic", graph, targte: 1 }])',
};
const HEAD = `import { gradient, simulate, solve } from "netpde";
  import { solveBatch } from "netpde/batch";
  const graph = { edges: [] };`;
const { program } = typecheck({
  "released.ts": released,
  "current.ts": current,
  ...Object.fromEntries(Object.entries(MISSPELT).map(([key, call]) => [`${key}.ts`, `${HEAD}\n${call};`])),
});
const fileOf = (name) => program.getSourceFile(program.getRootFileNames().find((path) => path.endsWith(`/${name}.ts`)));
const errorsIn = (name) =>
  program
    .getSemanticDiagnostics(fileOf(name))
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"));

test.each(["released", "current"])("the %s program compiles", (name) => expect(errorsIn(name)).toEqual([]));

test.each(Object.keys(MISSPELT))("a misspelt key gives one error, which names %s", (key) => {
  expect(errorsIn(key)).toEqual([expect.stringContaining(`'${key}'`)]);
  expect(errorsIn(key)[0]).not.toMatch(/overload/i);
});

test("what is unsound is struck through, and nothing else", () => {
  const file = fileOf("current");
  const struck = program.getSuggestionDiagnostics(file).filter(({ reportsDeprecated }) => reportsDeprecated);
  const marked = current.split("\n").flatMap((line, i) => (line.endsWith("// deprecated") ? i : []));
  expect(
    [...new Set(struck.map(({ start }) => file.getLineAndCharacterOfPosition(start).line))].sort((a, b) => a - b),
  ).toEqual(marked);
});
