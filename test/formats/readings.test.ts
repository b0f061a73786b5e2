// Sensors' targets from tables, and the columns that count only where they are named.
import { parseGraph, parseProblem } from "netpde/formats";
import { expect, test } from "vitest";
import { netpde, readJson, scratch } from "../support/files.js";
import { expectNear } from "../support/numbers.js";

const graph = { edges: [{ from: "a", to: "b" }] };
const timed = { kind: "parabolic", graph, horizon: 3, steps: 3 };
const read = (sensors, text, problem = timed) =>
  parseProblem(JSON.stringify({ ...problem, sensors }), { open: () => text });
const one = (options) => [{ vertex: "a", target: { file: "r.csv", ...options } }];

test.each([
  ["time,a\n0,9\n1,1.5\n2,2.5\n3,3.5\n", {}, undefined],
  ["Time (s);a;b\r\n3;3,5;0\r\n1;1,5;0\r\n2;2,5;0\r\n", { column: "a" }, undefined],
  ["\ufeffa\tday\n1.5\t1\n2.5\t2\n3.5\t3\n", {}, undefined],
  ["head\n1.5\n2.5\n3.5\n", {}, undefined],
  ["head\n1,5\n2,5\n3,5\n", {}, undefined],
  ["Logger 7\nt,a\n1,1.5\n2,2.5\n3,3.5\n", {}, /above the header/],
  ["1.5\n2.5\n3.5\n", {}, /only numbers/],
  ["1,1.5\n2,2.5\n3,3.5\n", { column: 2, columns: { time: 1 } }, /only numbers/],
  ["t,a\n0,0.5\n4,4.5\n", {}, /interpolated/],
  ["t,a\n1,1.5\n2,NA\n3,3.5\n", {}, /interpolated/],
])("%j with %j is one target a step", async (text, options, warning) => {
  const { problem, warnings } = await read(one(options), text);
  expect(problem.sensors).toEqual([{ vertex: "a", target: [1.5, 2.5, 3.5] }]);
  expect(warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
});

test("one table can hold all sensors, in columns or in rows", async () => {
  const sensors = async (...given) => (await read({ file: "r.csv" }, ...given)).problem.sensors;
  const both = [
    { vertex: "a", target: [1, 2, 3] },
    { vertex: "b", target: [4, 5, 6] },
  ];
  expect(await sensors("time,a,b\n1,1,4\n2,2,5\n3,3,6\n")).toEqual(both);
  expect(await sensors("well,time,head\na,1,1\nb,1,4\nb,2,5\na,2,2\na,3,3\nb,3,6\n")).toEqual(both);
  expect(await sensors("vertex,value,weight\na,7,2\nb,8,\n", { kind: "elliptic", graph })).toEqual([
    { vertex: "a", target: 7, weight: 2 },
    { vertex: "b", target: 8 },
  ]);
});

test.each([
  ["a\n1\n2\n", /r\.csv: "a" has 2 readings, but needs 3/],
  ["t,a,b\n1,1,1\n", /Set column/],
  ["t,a\n1,1\n2,2\n", /from time 1 to 2, but the steps end from 1 to 3/],
  ["t,a\n1,1\n1,2\n3,3\n", /line 3: .*two readings/],
  ["time,a\n2024-05-01 10:00,1\n", /line 2: .*a date/],
  ["t,a\n1,1\n2,2 m\n3,3\n", /line 3: .*not a finite number/],
  ["t,a\n", /no readings/],
])("%j is refused", async (text, message) => {
  await expect(read(one(), text)).rejects.toThrow(message);
});

test.each([
  ["csv", "from,to,length,weight,storage\na,b,1,7,3\n"],
  ["json", '{"nodes":[{"id":"a"},{"id":"b"}],"links":[{"source":"a","target":"b","length":1,"weight":7,"storage":3}]}'],
])("weight and storage in %s count only where columns names them", (ending, text) => {
  const edge = (columns) => parseGraph(text, { name: `n.${ending}`, columns }).graph.edges[0];
  expect(edge()).toEqual({ from: "a", to: "b", length: 1 });
  expect(edge({ weight: "weight", storage: "storage" })).toMatchObject({ weight: 7, storage: 3 });
});

test("a list without a header refuses a column for a field", () => {
  expect(() => parseGraph("1 2 7\n2 3 8\n", { format: "edgelist", columns: { weight: 3 } })).toThrow(/columns\.weight/);
});

const { path, write } = scratch();
const rod = { kind: "elliptic", graph, fixed: { a: 0 }, weight: 0, controls: [{ vertex: "b", kind: "flux" }] };

test("a batch reads each line's readings, and does not resume once they change", async () => {
  const args = [
    "batch",
    write("items.jsonl", '{"sensors":{"file":"day.csv"}}\n'),
    "--problem",
    write("rod.json", { ...rod, beta: 0 }),
    "--out",
    path("out.jsonl"),
  ];
  write("day.csv", "vertex,head\nb,2\n");
  expect((await netpde(args)).status).toBe(0);
  expectNear(readJson(path("out.jsonl")).result.controls[0].value, 2, 1e-9);
  write("day.csv", "vertex,head\nb,35\n");
  expect((await netpde(args)).stderr).toMatch(/a file that it names, has changed/);
});

test("the command simulates a result, a list, or the nominal values", async () => {
  const file = write("nominal.json", { ...rod, nominal: 4 });
  const end = async (...args) => {
    const { status, stdout, stderr } = await netpde(["simulate", file, "--json", ...args]);
    return [status, JSON.parse(stdout).vertices[1].state, stderr];
  };
  expect(await end()).toEqual([0, 4, expect.stringMatching(/nominal value/)]);
  expect(await end("--controls", write("list.json", "[3]"))).toEqual([0, 3, ""]);
  expect(await end("--controls", write("result.json", { controls: [{ vertex: "b", value: 2 }] }))).toEqual([0, 2, ""]);
  expect(
    (await netpde(["simulate", file, "--controls", path("list.json"), "--out", path("list.json")])).stderr,
  ).toMatch(/would overwrite/);
  await netpde(["solve", "examples/bottling.json", "--out", path("plan.json")]);
  await netpde(["simulate", "examples/bottling.json", "--controls", path("plan.json"), "--out", path("again.json")]);
  expectNear(readJson(path("again.json")).arcs[0].queue, readJson(path("plan.json")).arcs[0].queue, 1e-12);
});
