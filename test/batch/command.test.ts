import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { BIN, netpde, run, scratch, start } from "../support/files.js";
import { expectNear, range, valuesOf } from "../support/numbers.js";
import { entries, jsonLines, rod, rodOptimum, slowRod } from "./items.js";

const { write, path } = scratch();

test("problems come from standard input, and a bad line fails alone", async () => {
  const graph = { file: write("rod.csv", "from,to,length\n0,1,3\n") };
  const input = `${jsonLines([rod])}\r\n{"kind":\r${jsonLines([{ ...rod, graph }])}`;
  const { status, stdout } = await netpde(["batch", "-"], { input });
  const [first, bad, last] = entries(stdout);
  expect([status, first.line, bad.line, bad.error.line, last.line]).toEqual([2, 1, 3, 3, 4]);
  expectNear([valuesOf(first.result), valuesOf(last.result)], [0.5, 0.75], 1e-12);
});

test.each(["SIGINT", "SIGKILL"])("a batch resumes after %s without losing or repeating results", async (signal) => {
  const variations = range(60).map((i) => ({ beta: i + 1 }));
  const out = path(`${signal}.jsonl`);
  const args = [
    "batch",
    write("betas.jsonl", jsonLines(variations)),
    "--problem",
    write("rod.json", slowRod),
    "--out",
    out,
  ];
  const first = start(process.execPath, [BIN, ...args]);
  await expect
    .poll(() => existsSync(out) && readFileSync(out, "utf8").includes("\n"), { interval: 5, timeout: 60_000 })
    .toBe(true);
  first.child.kill(signal);
  await first.ended;
  expect(readFileSync(out, "utf8").split("\n").length).toBeLessThan(60);
  appendFileSync(out, '{"line":59,"inp');

  expect(await netpde(args)).toMatchObject({ status: 0, stdout: "", stderr: expect.stringMatching(/resuming/) });
  const done = entries(readFileSync(out, "utf8"));
  expect(done.map(({ line }) => line - 1)).toEqual(range(60));
  expectNear(
    done.map(({ result }) => valuesOf(result)),
    variations.map(rodOptimum),
    1e-6,
  );
});

test("an output file that belongs to something else is left alone", async () => {
  const [input, out, notes] = [write("in.jsonl", jsonLines([rod])), path("out.jsonl"), write("notes.txt", "mine")];
  await netpde(["batch", input, "--out", out]);
  const before = readFileSync(out, "utf8");
  write("in.jsonl", jsonLines([{ ...rod, beta: 2 }]));
  expect(await netpde(["batch", input, "--out", out])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/changed/),
  });
  expect((await netpde(["batch", input, "--out", notes])).status).toBe(2);
  expect([out, notes].map((file) => readFileSync(file, "utf8"))).toEqual([before, "mine"]);
});

test("a terminal gets a progress bar", async () => {
  const command = [
    process.execPath,
    BIN,
    "batch",
    write("two.jsonl", jsonLines([rod, rod])),
    "--out",
    path("bar.jsonl"),
  ];
  const { stdout } = await run("python3", ["-c", "import pty, sys; pty.spawn(sys.argv[1:])", ...command]);
  expect(stdout).toMatch(/█+ 2\/2/);
});

test("--select keeps some members, and a run with others does not resume from them", async () => {
  const args = ["batch", write("selected.jsonl", jsonLines([rod])), "--out", path("selected.out.jsonl"), "--select"];
  expect((await netpde([...args, "objective, vertices"])).status).toBe(0);
  const [{ result }] = entries(readFileSync(path("selected.out.jsonl"), "utf8"));
  expect(Object.keys(result)).toEqual(["kind", "status", "warnings", "objective", "vertices"]);
  expectNear([result.objective, result.vertices[1].state], [0.25, 0.5], 1e-12);
  expect(await netpde([...args, "vertices,objective"])).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/resuming/),
  });
  expect(await netpde([...args, "controls"])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--select has changed/),
  });
  expect(await netpde([...args, "control"])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/"controls"\?/),
  });
  const { stdout } = await netpde(["solve", "examples/bottling.json", "--json", "--select", "arcs"]);
  expect(JSON.parse(stdout)).toEqual({ kind: "supply", status: "optimal", warnings: [], arcs: expect.any(Array) });
  expect(JSON.parse(stdout).arcs[0].queue).toBeInstanceOf(Array);
});
