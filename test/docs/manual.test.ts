// The manual's examples compile and run, and print the `text` that follows them. The README and the guides run in
// package/consumers.test.ts, from the packed package.
import { cpSync, mkdirSync, symlinkSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { netpde, outputOf, scratch } from "../support/files.js";
import { blocksOf, brokenLinksIn, pagesIn } from "../support/manual.js";
import { typecheck } from "../support/typecheck.js";

const { folder, path } = scratch();
cpSync("examples", path("examples"), { recursive: true });
mkdirSync(path("node_modules"));
symlinkSync(resolve("."), path("node_modules/netpde"));

const blocks = pagesIn(".").flatMap(({ name, text }) => blocksOf(text).map((block) => ({ name, ...block })));
const reference = blocks.filter(({ name }) => !name.includes("guide-"));

test.each(reference.filter(({ language }) => language === "js"))(
  "a program in $name",
  async ({ code, printed = "" }) => {
    expect(await outputOf(process.execPath, ["--input-type=module"], { input: code, cwd: folder })).toBe(printed);
  },
);

test("the commands that use the examples", async () => {
  const commands = reference.flatMap(({ code }) => code.match(/(?<=npx netpde )\w+ examples[\w./ -]*\w/g) ?? []);
  expect(commands.length).toBeGreaterThan(2);
  for (const command of commands) expect((await netpde(command.split(" "), { cwd: folder })).status).toBe(0);
});

test("every program passes tsc --strict, as TypeScript and as checked JavaScript", () => {
  const endings = { js: ["js", "ts"], ts: ["ts"] };
  const files = blocks.flatMap(({ name, language, code }, i) =>
    (endings[language] ?? []).map((ending) => [`${name.replace("/", "-")}-${i}-${ending}.${ending}`, code]),
  );
  expect(files.length).toBeGreaterThan(20);
  expect(typecheck(Object.fromEntries(files)).errors()).toEqual([]);
});

test("every link leads somewhere", () => expect(brokenLinksIn(".")).toEqual([]));
