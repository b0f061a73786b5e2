// What an output file keeps when its batch runs again.
import { appendFileSync, cpSync, existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { BIN, netpde, run, scratch, start } from "../support/files.js";
import { expectNear, range, valuesOf } from "../support/numbers.js";
import { entries, jsonLines, rod, slowRod } from "./items.js";

const { folder, write, path } = scratch();
const text = (file) => readFileSync(file, "utf8");
const batch = (input, out, ...more) => netpde(["batch", input, "--out", out, ...more]);
const refusal = (words) => ({ status: 2, stderr: expect.stringMatching(words) });

test("a changed network file or a shorter input is refused, and nothing is touched", async () => {
  const item = { ...rod, graph: { file: write("rod.csv", "from,to,length\n0,1,3\n") } };
  const [input, out] = [write("files.jsonl", jsonLines([item, rod])), path("files.out")];
  await batch(input, out);
  const before = text(out);
  write("rod.csv", "from,to,length\n0,1,4\n");
  expect(await batch(input, out)).toMatchObject(refusal(/line 1, or a file that it names, has changed/));
  write("rod.csv", "from,to,length\n0,1,3\n");
  expect((await batch(input, out)).status).toBe(0);
  write("files.jsonl", jsonLines([item]));
  expect(await batch(input, out)).toMatchObject(refusal(/line 2, or the end of the input/));
  expect(await netpde(["batch", "-", "--out", out], { input: jsonLines([item]) })).toMatchObject(refusal(/line 2/));
  expect(text(out)).toBe(before);
});

test("failures of the machine are tried again, and so are items that were mended", async () => {
  const items = [rod, rod, rod, { ...rod, graph: { file: "later.csv" } }, { ...rod, beta: -1 }];
  const [input, out] = [write("retry.jsonl", jsonLines(items)), path("retry.out")];
  await batch(input, out);
  const failed = ({ line, input }, code) => ({ line, input, error: { code, message: "Gone." } });
  const [first, second, ...rest] = entries(text(out));
  writeFileSync(out, jsonLines([failed(first, "worker"), ...rest, failed(second, "load"), rest[0]]));
  write("later.csv", "from,to,length\n0,1,1\n");
  write("retry.jsonl", jsonLines(items.with(4, rod)));
  expect(await batch(input, out)).toMatchObject({ status: 0, stderr: expect.stringMatching(/resuming after 1 /) });
  expect(entries(text(out)).map(({ line, result }) => [line, result.controls[0].value])).toEqual(
    range(5).map((i) => [i + 1, 0.5]),
  );
});

test.each([
  ["variations", ["--problem", path("old/base.json")], { beta: 3 }, 2],
  ["problems", [], rod, 0],
])("the first release's output for %s resumes", async (name, flags, more, status) => {
  cpSync("test/saved/1/batch", path("old"), { recursive: true });
  const [input, out] = [path(`old/${name}.jsonl`), path(`old/${name}.out.jsonl`)];
  const before = text(out);
  appendFileSync(input, jsonLines([more]));
  expect(await batch(input, out, ...flags)).toMatchObject({ status, stderr: expect.stringMatching(/resuming/) });
  expect(text(out).startsWith(before)).toBe(true);
  expectNear(valuesOf(JSON.parse(text(out).slice(before.length)).result), [0.5], 1e-12);
});

test("of several runs on one output, each line is written once", async () => {
  const [input, out] = [write("many.jsonl", jsonLines(Array(30).fill(slowRod))), path("many.out")];
  const runs = await Promise.all(range(3).map(() => batch(input, out)));
  expect(runs.map(({ status }) => status)).toContain(0);
  for (const ended of runs.filter(({ status }) => status !== 0)) expect(ended).toMatchObject(refusal(/another batch/));
  expect(entries(text(out)).map(({ line }) => line - 1)).toEqual(range(30));
  expect(readdirSync(folder).filter((name) => name.endsWith(".lock"))).toEqual([]);
});

test("a second run is refused while the first waits for input", async () => {
  const out = path("held.out");
  const first = start("sh", ["-c", `sleep 600 | "${process.execPath}" "${BIN}" batch - --out "${out}"`], {
    detached: true,
  });
  await expect.poll(() => existsSync(out), { timeout: 60_000 }).toBe(true);
  const second = await batch(write("one.jsonl", jsonLines([rod])), out);
  process.kill(-first.child.pid, "SIGKILL");
  expect(second).toMatchObject(refusal(/another batch/));
});

test("an endless batch ends when its reader leaves", async () => {
  const command = `yes '${JSON.stringify(rod)}' | "${process.execPath}" "${BIN}" batch - | head -n 2`;
  const { stdout, stderr } = await run("sh", ["-c", command]);
  expect([entries(stdout).length, stderr]).toEqual([2, ""]);
});
