// Passive cells from SWC files, against NEURON's answers.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { modes, simulate } from "netpde";
import { parseGraph } from "netpde/formats";
import { readGraph } from "netpde/node";
import { describe, expect, test } from "vitest";
import { SHARED, readJson } from "../support/files.js";
import { expectNear, sum } from "../support/numbers.js";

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
  ["a soma below the root", "1 3 0 0 0 1 -1\n2 3 10 0 0 1 1\n3 1 20 0 0 3 2\n", 20 + 36],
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
