import { NetpdeError, gradient, init, pathGraph, prepare, simulate, solve } from "netpde";
import { createPool, solveBatch } from "netpde/batch";
import { readGraph, readProblem, readResult } from "netpde/node";
import { parseArcs, parseGraph, parseProblem, parseText, toCsv } from "netpde/formats";
import { plotControls, plotNetwork, plotQueues, report } from "netpde/plot";
import { describe, expect, test } from "vitest";
import { expectedOf, inProcess, loadCase } from "./support/files.js";
import { expectNear, valuesOf } from "./support/numbers.js";

const rod = { kind: "elliptic", graph: pathGraph(2), controls: [0], target: 1, beta: 2 };
const heat = { ...rod, kind: "parabolic", horizon: 1, steps: 2 };
const supply = loadCase("seven-arcs");
const withEdge = (edge) => ({ ...rod, graph: { edges: [...rod.graph.edges, edge] } });
const withArc = (arc) => ({
  ...supply,
  network: { arcs: [...supply.network.arcs, { ...supply.network.arcs[0], id: 8, ...arc }] },
});

async function expectRefusal(problem, code, path, message) {
  const error = await solve(problem).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(NetpdeError);
  expect(error).toMatchObject({ code, path, message: expect.stringMatching(message) });
  expectNear(valuesOf(await solve(rod)), [0.5], 1e-12);
}

test.each([
  ["problem", /must be an object/, null],
  ["kind", /"elliptic", "parabolic" or "supply"/, { ...rod, kind: "eliptic" }],
  ["version", /version 2.*Upgrade/, { ...rod, version: 2 }],
  ["difusion", /"diffusion"/, { ...rod, difusion: 1 }],
  ["beta", /at least 0/, { ...rod, beta: -1 }],
  ["target", /NaN/, { ...rod, target: NaN }],
  ["diffusion", /above 0/, { ...rod, diffusion: [1, 0] }],
  ["controls[1]", /"nowhere"/, { ...rod, controls: [0, "nowhere"] }],
  ["controls[1]", /already/, { ...rod, controls: [0, "0"] }],
  ["lower", /upper/, { ...rod, lower: 2, upper: 1 }],
  ["graph.edges", /empty/, { ...rod, graph: { edges: [] } }],
  ["graph.edges[2].length", /above 0.*-1/, withEdge({ from: 0, to: 1, length: -1 })],
  ["graph.edges[2].lenght", /"length"/, withEdge({ from: 0, to: 1, lenght: 2 })],
  ["graph", /vertex "[xy]" has no reaction/, withEdge({ from: "x", to: "y" })],
  ["graph.file", /readProblem/, { ...rod, graph: { file: "a.csv" } }],
  ["mesh", /parabolic/, { ...heat, mesh: "exact" }],
  ["targetSchedule[1].until", /ris/, { ...heat, targetSchedule: [2, 1].map((until) => ({ until, value: 1 })) }],
  ["target", /"y" is unknown/, { ...rod, target: "2*y" }],
  ["target", /formula/, { ...rod, target: "constructor.constructor('return 1')()" }],
  ["target", /finite/, { ...rod, target: "1/x" }],
  ["network.arcs[7].id", /"1"/, withArc({ id: "1" })],
  ["network.arcs[7].capacity", /at least 0/, withArc({ capacity: -1 })],
  ["network.arcs[7].maintenance.duration", /horizon/, withArc({ maintenance: { duration: 9 } })],
  ['inflow["nowhere"]', /"nowhere"/, { ...supply, inflow: { nowhere: 1 } }],
  ["objective.arcs[0]", /arc/, { ...supply, objective: { kind: "throughput", arcs: [99] } }],
  ["objective", /linear/, { ...supply, objective: { kind: "squaredInventory" }, solver: { method: "mip" } }],
])("a fault in %s is named: %s", (path, message, problem) => expectRefusal(problem, "invalid-input", path, message));

test.each([
  ["mesh", { ...rod, mesh: { intervals: 1e9 } }],
  ["mesh", { ...rod, mesh: { maxStep: 1e-300 } }],
  ["mesh", { ...heat, steps: 1e6, mesh: { intervals: 1000 } }],
  ["steps", { ...heat, steps: 1e9 }],
  ["steps", { ...supply, steps: undefined, epsilon: 1e-12 }],
  ["steps", { ...supply, steps: 1e6, cells: 100 }],
  ["target", { ...rod, target: "x+".repeat(2000) }],
])("a %s past its limit is refused", (path, problem) => expectRefusal(problem, "limit", path, /past the limit/));

test("files past their limits are refused", async () => {
  const limit = expect.objectContaining({ code: "limit" });
  await expect(parseProblem("[".repeat(1e5))).rejects.toEqual(limit);
  expect(() => parseGraph(`<graphml>${"<a>".repeat(1e5)}`)).toThrow(limit);
  expect(() => parseGraph("%%MatrixMarket matrix coordinate pattern general\n4000000000 4000000000 0")).toThrow(limit);
  expect(() => parseGraph(new Uint8Array(500_000_001))).toThrow(limit);
});

test.each([{ ...rod, target: 1e300 }, withArc({ velocity: 5e-324 })])(
  "overflow is a typed error, for $kind",
  (problem) => expectRefusal(problem, "numerical", undefined, /units/),
);

test("a setting among the options is refused", () =>
  expect(solve(rod, { method: "minres" })).rejects.toThrow(/"method".*problem's solver/));

test("plots and writers say what to do with a result that they cannot take", async () => {
  const result = await solve(rod);
  const saved = result.toJSON();
  expect(() => plotNetwork(solve(rod))).toThrow(/await/);
  expect(() => plotQueues(result)).toThrow(/kind "elliptic"/);
  expect(() => toCsv(saved)).toThrow(/simulate/);
  expect(toCsv(await simulate(rod, saved.controls))).toBe(toCsv(result));
  expect(plotControls(saved)).toBe(plotControls(result));
});

test("ids that objects inherit are ids like any other", async () => {
  const graph = { edges: [{ from: "constructor", to: "__proto__" }] };
  const result = await solve({ ...rod, graph, controls: ["constructor"], fixed: JSON.parse('{"__proto__": 7}') });
  expect(result.stateAt("__proto__")).toBe(7);
});

test.each([
  ["a limit that the user set", "await init({ maxMemory: 5e7 })", []],
  ["the engine's own limit", "", ["--wasm-max-mem-pages=800"]],
])("running into %s of memory is a typed error, and the next solve works", async (_, setUp, flags) => {
  const source = `
    import { init, prepare, solve } from "netpde";
    import { readProblem } from "netpde/node";
    ${setUp};
    const problem = await readProblem("test/cases/l-shape.json");
    const prepared = await prepare(problem);
    const { code } = await solve({ ...problem, mesh: { intervals: 50000 }, solver: { method: "minres" } }).catch((error) => error);
    console.log(JSON.stringify([code, (await solve(problem)).objective, (await prepared.solve()).objective]));`;
  const [code, ...objectives] = await inProcess(source, flags);
  expect(code).toBe("out-of-memory");
  expectNear(objectives, Array(2).fill(expectedOf("l-shape").objective), 1e-10);
});

test.each([
  [{ bta: 1 }, 'Did you mean "beta"?'],
  [{ tagret: 1 }, 'Did you mean "target"?'],
  [{ state_bounds: [] }, 'Did you mean "stateBounds"?'],
  [
    { stateBounds: [{ vertices: "all", kind: 1 }] },
    "The valid keys here are vertices, lower, upper, from, until, penalty, relativeTo.",
  ],
  [{ solver: { x: 1 } }, "The valid keys here are method,"],
  [{ controls: ["hubb"] }, 'The nearest id is "hub".'],
  [{ controls: ["well"] }, 'The ids are "hub", "tip".'],
])("only what is close is suggested for %j", async (changes, advice) => {
  const problem = { kind: "elliptic", graph: { edges: [{ from: "hub", to: "tip" }] }, controls: ["hub"], beta: 1 };
  await expect(solve({ ...problem, ...changes })).rejects.toThrow(advice);
});

describe("a program's slips", () => {
  const rod = { kind: "elliptic", graph: { edges: [{ id: 7, from: 0, to: 1 }] }, controls: [0], target: 1, beta: 1 };

  test.each([
    ["gradient", () => gradient(rod, [1], null)],
    ["solve", () => solve(rod, null)],
    ["init", () => init(null)],
    ["readProblem", () => readProblem("examples/week.json", null)],
    ["readGraph", () => readGraph("examples/fractures.csv", null)],
    ["parseProblem", () => parseProblem("{}", null)],
    ["parseGraph", async () => parseGraph("a b", null)],
    ["parseArcs", async () => parseArcs("a b", null)],
    ["parseText", async () => parseText("a b", null)],
    ["plotNetwork", async () => plotNetwork(await solve(rod), null)],
    ["report", async () => report(await solve(rod), null)],
    ["solveBatch", () => solveBatch([rod], null).next()],
    ["createPool", async () => createPool(null)],
  ])("null for the options of %s is a typed error", (_, call) =>
    expect(call()).rejects.toMatchObject({ code: "invalid-input", path: "options" }),
  );

  test("a prepared problem tells a key that cannot change from one that does not exist", async () => {
    const prepared = await prepare(rod);
    await expect(prepared.solve({ reaction: 1 })).rejects.toThrow(/^reaction: cannot change .* Call prepare again/);
    for (const key of ["betta", "horizon"]) await expect(prepared.solve({ [key]: 1 })).rejects.toThrow(/unknown key/);
    prepared.dispose();
  });

  test("an edge's position is not taken for its id", async () => {
    const result = await solve(rod);
    expect(() => result.stateAt({ edge: 0, x: 0 })).toThrow(/the one at that position has the id 7/);
  });

  test("kind refuses a file of another kind, and any takes all", async () => {
    expect(await readProblem("examples/week.json", { kind: "any" })).toMatchObject({ model: "planned" });
    expect(await readResult("test/saved/1/planned.result.json", { kind: "any" })).toMatchObject({ model: "planned" });
    await expect(readResult("test/saved/1/planned.result.json", { kind: "supply" })).rejects.toThrow(
      /the result is "planned"/,
    );
  });
});
