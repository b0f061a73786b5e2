// The command line and `writeResult` lose nothing, overwrite no input, and keep users' text as text.
import { linkSync, readFileSync, readdirSync, statSync, symlinkSync } from "node:fs";
import { gridGraph, pathGraph, solve } from "netpde";
import { parseGraph } from "netpde/formats";
import { readGraph, readResult, writeResult } from "netpde/node";
import { expect, test } from "vitest";
import { BIN, loadCase, netpde, readJson, run, scratch } from "./support/files.js";
import { expectNear } from "./support/numbers.js";

const { folder, write, path } = scratch();
const rod = { kind: "elliptic", graph: { file: "rod.csv" }, controls: [0], target: 1, beta: 1 };
const [table, problem] = [write("rod.csv", "from,to,length\n0,1,3\n"), write("rod.json", rod)];
const large = write("grid.json", { ...rod, graph: gridGraph(30), controls: ["0-0"] });
const shell = (limit, args) => run("bash", ["-c", `trap '' XFSZ; ${limit}; "${process.execPath}" "${BIN}" ${args}`]);

symlinkSync(problem, path("soft.json"));
linkSync(table, path("hard.csv"));

test.each([
  ["solve", problem, "--out", problem],
  ["solve", problem, "--out", `${folder}/./rod.csv`],
  ["solve", problem, "--out", path("soft.json")],
  ["solve", problem, "--report", path("hard.csv")],
  ["solve", problem, "--lp", table],
  ["solve", problem, "--out", path("x.json"), "--report", path("x.json")],
  ["batch", write("empty.jsonl", ""), "--out", path("empty.jsonl")],
  ["batch", path("empty.jsonl"), "--problem", problem, "--out", table],
])("%s %s %s may not overwrite an input", async (...args) => {
  expect(await netpde(args)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(/would overwrite/) });
  expect([readJson(problem), readFileSync(table, "utf8")]).toEqual([rod, "from,to,length\n0,1,3\n"]);
});

test("a file that cannot be finished leaves the old one, and no draft", async () => {
  const out = write("kept.json", "old");
  const before = readdirSync(folder);
  expect(await shell("ulimit -f 4", `solve "${large}" --out "${out}"`)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/kept.json: .*larger/),
  });
  expect([readFileSync(out, "utf8"), readdirSync(folder)]).toEqual(["old", before]);
});

test.each([
  ["ulimit -f 4", `solve "${large}" --json > "${path("cut.json")}"`],
  ["ulimit -f 4", `batch "${large}" > "${path("cut.jsonl")}"`],
  ["true", `inspect "${table}" > /dev/full`],
])("a short write to standard output fails: %s, %s", async (limit, args) => {
  expect(await shell(limit, args)).toMatchObject({ status: 2, stderr: expect.stringMatching(/standard output: /) });
});

test("an id cannot start a line", async () => {
  const id = "a\nstatus  infeasible\u2028\x1b[2J";
  const forged = write("forged.json", {
    ...rod,
    graph: { edges: [{ from: id, to: 1 }], vertices: [{ id }, { id: 1 }, { id: `${id}!` }] },
    controls: [id],
  });
  for (const args of [
    ["solve", forged],
    ["inspect", write("forged-graph.json", readJson(forged).graph)],
  ]) {
    const { stdout } = await netpde(args);
    expect(stdout).toMatch(/a\\nstatus {2}infeasible\ufffd\ufffd/);
    expect(stdout).not.toMatch(/^status {2}infeasible/m);
  }
});

test("a limit on addresses gets its own advice, which works", async () => {
  const { status, stderr } = await shell("ulimit -v 3000000", `solve "${problem}"`);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/ulimit -v.*--disable-wasm-trap-handler/)]);
  expect(
    (await shell("ulimit -v 3000000; export NODE_OPTIONS=--disable-wasm-trap-handler", `solve "${problem}"`)).status,
  ).toBe(0);
});

test("too many edges are refused by counting, from a file or from text", async () => {
  const text = "1 2\n".repeat(10_100_000);
  const refusal = { code: "limit", message: expect.stringMatching(/or more edges/) };
  await expect(readGraph(write("many.txt", text))).rejects.toMatchObject(refusal);
  expect(() => parseGraph(text)).toThrow(expect.objectContaining(refusal));
});

test.each([loadCase("l-shape-heat"), { ...loadCase("twelve-arcs-congested"), steps: 4000, epsilon: undefined }])(
  "the pieces of a $kind result are its JSON",
  async (given) => {
    const result = await solve(given);
    await writeResult(path("pieces.json"), result);
    expect(readFileSync(path("pieces.json"), "utf8")).toBe(`${JSON.stringify(result)}\n`);
  },
);

test("a result of 50 million unknowns is saved and read back", async () => {
  // With no flux, every vertex follows y′ = −y, whose steps are 1/(1 + τ)ᵏ. The control is too far away to matter.
  const [steps, graph] = [10_000, pathGraph(4999)];
  const heat = {
    kind: "parabolic",
    graph,
    controls: [0],
    reaction: 1,
    initial: 1,
    beta: 1,
    lower: 0,
    upper: 0,
    horizon: 1,
    steps,
  };
  const { status } = await netpde([
    "solve",
    write("long.json", { ...heat, mesh: { intervals: 1 } }),
    "--out",
    path("long.result.json"),
  ]);
  expect([status, statSync(path("long.result.json")).size > 2 ** 29]).toEqual([0, true]);
  const { vertices } = await readResult(path("long.result.json"));
  expect(vertices.reduce((count, { state }) => count + state.length, 0)).toBe(50e6);
  expectNear(
    vertices[4999].state,
    Array.from({ length: steps }, (_, k) => (1 + 1 / steps) ** -(k + 1)),
    1e-9,
  );
});
