// The manual's `js` and `sh` examples run, and print the `text` that follows them.
import { cpSync, existsSync, mkdirSync, readFileSync, readdirSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { netpde, outputOf, scratch } from "./support/files.js";

const { folder, path } = scratch();
cpSync("examples", path("examples"), { recursive: true });
mkdirSync(path("node_modules"));
symlinkSync(resolve("."), path("node_modules/netpde"));

const pages = ["README.md", ...readdirSync("docs").map((name) => `docs/${name}`)]
  .filter((name) => name.endsWith(".md"))
  .map((name) => ({ name, text: readFileSync(name, "utf8") }));
const all = (pattern) =>
  pages.flatMap(({ name, text }) => [...text.matchAll(pattern)].map(([, ...parts]) => [name, ...parts]));

test.each(all(/```js\n([^]*?)```(?:\n\n```text\n([^]*?)```)?/g))("a program in %s", async (_, input, printed) => {
  expect(await outputOf(process.execPath, ["--input-type=module"], { input, cwd: folder })).toBe(printed ?? "");
});

test.each(all(/npx netpde (\w+ examples[\w./ -]*\w)/g))("%s: netpde %s", async (_, command) => {
  expect((await netpde(command.split(" "), { cwd: folder })).status).toBe(0);
});

test.each(all(/\]\(([^)#]*)#?([^)]*)\)/g))("%s links to %s %s", (name, file, anchor) => {
  const target = file ? join(dirname(name), file) : name;
  expect(existsSync(target)).toBe(true);
  if (anchor) expect(readFileSync(target, "utf8").toLowerCase().replaceAll(" ", "-")).toContain(`#-${anchor}\n`);
});
