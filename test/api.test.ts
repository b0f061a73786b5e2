// The record of the public API. A released export or type may not change, and any change fails here until the record is
// updated on purpose with `npm run test:quick -- -u`. types/released.ts shows that older programs still compile.
import { readFileSync, readdirSync } from "node:fs";
import ts from "typescript";
import { expect, test } from "vitest";
import { readJson } from "./support/files.js";
import { ENTRIES } from "./support/typecheck.js";

const printer = ts.createPrinter({ removeComments: true });
const parsed = (path) => ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest);
const { exports: subpaths, bin } = readJson("package.json");

function exportsOf(entry) {
  const { statements } = parsed(subpaths[entry.replace("netpde", ".")].types);
  return statements
    .filter(ts.isExportDeclaration)
    .flatMap(({ exportClause }) => exportClause.elements.map(({ name }) => name.text));
}

test("the exports and their types are those on record", async () => {
  const files = readdirSync("dist", { recursive: true }).filter((path) => path.endsWith(".d.ts"));
  const declarations = files.flatMap((path) => {
    const file = parsed(`dist/${path}`);
    return file.statements
      .filter((own) => own.name)
      .map((own) => ({ name: own.name.text, text: printer.printNode(ts.EmitHint.Unspecified, own, file) }));
  });
  const record = [
    `// Subpaths: ${Object.keys(subpaths).join(" ")}. Commands: ${Object.keys(bin).join(" ")}.`,
    ...ENTRIES.flatMap((entry) =>
      exportsOf(entry)
        .toSorted()
        .map((name) => `// "${entry}" exports ${name}`),
    ),
    // The sort is stable, so overloads keep their order.
    ...declarations.toSorted((a, b) => Number(a.name > b.name) - Number(a.name < b.name)).map(({ text }) => text),
  ];
  await expect(`${record.join("\n")}\n`).toMatchFileSnapshot("types/api.txt");
});

test.each(ENTRIES)("%s has a value for each function and class that it declares, and no other", async (entry) => {
  const values = Object.keys(await import(entry));
  expect(exportsOf(entry)).toEqual(expect.arrayContaining(values));
  expect(values).toEqual(expect.arrayContaining(exportsOf(entry).filter((name) => /^[a-z]/.test(name))));
});
