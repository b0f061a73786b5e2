// Passive cells from SWC files, against NEURON's answers.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { modes, simulate, solve } from "netpde";
import { parseGraph } from "netpde/formats";
import { readGraph, readProblem } from "netpde/node";
import { describe, expect, test } from "vitest";
import { randomCell } from "../support/cells.js";
import { SHARED, outputOf, readJson } from "../support/files.js";
import { expectNear, range, sum } from "../support/numbers.js";

const cable = { Ra: 100, Rm: 20_000, Cm: 1, rest: -70 };
const cellOf = (text, options) => parseGraph(text, { format: "swc", cable, ...options });
const areaOf = ({ edges, vertices }) =>
  1e5 * (sum(edges.map(({ length, storage }) => length * storage)) + sum(vertices.map(({ storage = 0 }) => storage)));

const cells = (folder, answer) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(".swc") && existsSync(answer(name.slice(0, -4))))
    .map((name) => ({ name, file: join(folder, name), expected: readJson(answer(name.slice(0, -4))) }));

describe.each([
  ...cells("test/jobs/cable", (name) => `test/jobs/cable/${name}.expected.json`),
  ...(SHARED ? cells(join(SHARED, "networks"), (name) => join(SHARED, "jobs", `${name}.neuron.json`)) : []),
])("$name", ({ file, expected: { root, tip, area, inputResistance, times, atSoma, atTip } }) => {
  test("has NEURON's area, input resistance and traces", async () => {
    const { graph, warnings } = await readGraph(file, { cable });
    const controls = [{ vertex: root, kind: "flux" }];
    expect(warnings).toEqual([]);
    expectNear(areaOf(graph), area, 1e-6);
    expectNear(
      (await simulate({ kind: "elliptic", graph, controls, mesh: "exact" }, [1])).stateAt(root) + 70,
      inputResistance,
      0.006,
    );
    const result = await simulate({ kind: "parabolic", graph, controls, horizon: 100, steps: 4000 }, [0.1]);
    expect(result.warnings).toEqual([]);
    for (const [vertex, trace] of [
      [root, atSoma],
      [tip, atTip],
    ])
      for (const [i, time] of times.entries())
        expect(Math.abs(result.stateAt(vertex, 40 * time - 1) - trace[i])).toBeLessThan(0.005 * (atSoma[3] + 70));
  });
});

test.each([
  ["a soma alone", "1 1 0 0 0 5 -1\n", 100],
  ["the standard soma", "1 1 0 0 0 5 -1\n2 1 0 -5 0 5 1\n3 1 0 5 0 5 1\n", 100],
  ["three points in a row", "1 1 0 0 0 5 -1\n2 1 0 2 0 5 1\n3 1 0 4 0 5 2\n", 40],
  ["a repeated point", "1 3 0 0 0 2 -1\n2 3 9 0 0 2 1\n3 3 9 0 0 1 2\n4 3 19 0 0 1 3\n", 36 + 3 + 20],
  ["a soma below the root", "1 3 0 0 0 1 -1\n2 3 10 0 0 1 1\n3 1 20 0 0 3 2\n", 20 + 4 * Math.hypot(10, 2)],
  ["named columns", "radius,x,y,z,id,parent,type\n5,0,0,0,1,-1,1\n1,9,0,0,2,1,3\n1,19,0,0,3,2,3\n", 120],
])("%s has its area, and the membrane's time constant", async (_, text, timesPi) => {
  const { graph } = cellOf(text);
  expectNear(areaOf(graph), Math.PI * timesPi, 1e-12);
  expectNear((await modes({ kind: "elliptic", graph }, 1)).eigenvalues, [1 / 20], 1e-9);
  expect((await simulate({ kind: "parabolic", graph, horizon: 1, steps: 2 })).stateAt(1)).toBe(-70);
});

test.each([
  ["# cell\n1 1 0 0 0 5 -1\n2 3 9 0 0 0 1\n", {}, /line 3: point 2 has the radius 0/],
  ["id,x,y,z,parent\n1,0,0,0,-1\n2,1,0,0,1\n", {}, /"type" and "radius"/],
  ["1 1 0 0 0 5 -1\n2 3 9 0 0 1 3\n3 3 19 0 0 1 2\n", {}, /line 2: point 2 leads to no root/],
  ["1 1 0 0 0 5 -1\n", { cable: { Ra: 100, Cm: 1 } }, /cable\.Rm: is missing/],
  ["from,to\na,b\n", { format: "table" }, /cable: does not apply/],
])("%j with %j is refused", (text, options, message) => {
  expect(() => cellOf(text, options)).toThrow(message);
});

test.each([
  ["1 1 0 0 0 5000 -1\n2 3 9000 0 0 800 1\n3 3 19000 0 0 800 2\n", /another unit/],
  ["1 3 0 0 0 3 -1\n2 3 900 0 0 0.2 1\n", /tapers/],
  ["1 1 0 0 0 5 -1\n2 3 9 0 0 1 -1\n3 3 19 0 0 1 2\n", /2 trees/],
])("%j gives a warning", (text, warning) => {
  expect(cellOf(text).warnings.join()).toMatch(warning);
});

test.each([
  ["fork-first", 684.4],
  ["stub", 790.8],
  ["three-short", 1212.3],
  ["soma-not-root", 757.9],
])("%s has NEURON's input resistance", async (name, expected) => {
  const { sensors } = await solve(await readProblem(`test/faults/cells/${name}.json`));
  expectNear(sensors[0].state + 70, expected, 0.003);
});

test("a leak draws a cell to its level, and a reaction beside the cable's gives a warning", async () => {
  const { graph } = cellOf("1 1 0 0 0 5 -1\n2 3 9 0 0 1 1\n3 3 19 0 0 1 2\n");
  const leaky = await simulate({
    kind: "elliptic",
    graph,
    lumped: { 1: { reaction: 1e3, source: 1e3 * (-60 - graph.rest) } },
  });
  expectNear(leaky.stateAt(1), -60, 1e-6);
  for (const key of ["reaction", "diffusion"])
    expect((await simulate({ kind: "elliptic", graph, [key]: 2 })).warnings.join()).toMatch(`${key} does nothing`);
});

test("the order of a file's lines does not matter", () => {
  const lines = ["1 1 0 0 0 5 -1", "2 3 9 0 0 1 1", "3 3 19 0 0 1 2", "4 2 -9 0 0 1 1", "5 2 -29 0 0 1 4"];
  expectNear(areaOf(cellOf(lines.toReversed().join("\n")).graph), Math.PI * (100 + 20 + 40), 1e-12);
});

const RUNS = Number(process.env.RUNS ?? 200);

test(`${RUNS} odd cells are within 1% of NEURON, or a warning names the rule`, async () => {
  const texts = range(RUNS).map(randomCell);
  const answers = JSON.parse(
    (await outputOf("python3", ["reference/neuron_cells.py"], { input: JSON.stringify(texts) }))
      .trim()
      .split("\n")
      .at(-1),
  );
  let [warned, worst] = [0, 0];
  for (const [seed, text] of texts.entries()) {
    const { graph, warnings } = cellOf(text);
    const simulation = await simulate(
      { kind: "elliptic", graph, controls: [{ vertex: 1, kind: "flux" }], mesh: "exact" },
      [1],
    );
    const error = Math.abs((simulation.stateAt(1) + 70) / answers[seed] - 1);
    if (warnings.some((warning) => /^NEURON (expects|moves|computes)/.test(warning))) warned++;
    else worst = Math.max(worst, error);
    expect([seed, text, worst < 0.01]).toEqual([seed, text, true]);
  }
  console.log(`${warned} warned, and the others are within ${worst.toExponential(1)}`);
  expect(warned).toBeLessThan(0.15 * RUNS);
});
