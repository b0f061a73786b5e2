// Problems that once ended as optimal with a wrong answer. The right values are closed forms, or come from a separate
// solver in quadruple precision.
import { solve } from "netpde";
import { expect, test } from "vitest";
import { casesIn, netpde, readJson, scratch } from "../support/files.js";
import { expectNear } from "../support/numbers.js";

const load = (name) => readJson(`test/faults/diffusion/${name}.json`);
const value = ({ controls: [control] }) => control.value ?? control.values[0];
const last = ({ controls }) => controls[0].values.at(-1);
const objective = (result) => result.objective;
const flux = ({ controls }) => controls[0].flux;

const RIGHT = {
  "graded-contrast-core": [(result) => [value(result), ...result.state], Array(981).fill(2611 / 2612), 1e-10],
  "mesh-formula-coefficient": [value, 1.6661, 1e-3],
  "mesh-formula-SI-channel": [value, 4.23, 1e-3],
  "par-formula-const": [last, 0.9103, 1e-3],
  "mesh-cap": [value, 1.9874, 1e-3],
  "par-pipe": [(result) => [last(result), Math.min(0, ...result.state)], [0.6375, 0], 0.012],
  "thinning-star": [value, 2, 0],
  "mesh-bump-missed": [value, -634.93, 1e-3],
  "mesh-bump-hit": [value, -662.68, 1e-3],
  "mesh-diff-linear": [objective, 0.013894, 1e-3],
  "mesh-diff-samples": [flux, 0.7487, 1e-3],
  "offset-objective": [objective, 8.3333e-6, 1e-5],
  "offset-parabolic-controls": [(result) => value(result) - 1e6, 0.011655, 1e-4],
  "small-controls-masked": [({ controls }) => controls[1].values.at(-1), 9.62e-6, 1e-3],
  "flux-short-connector": [flux, 1e-9, 1e-9],
  "chained-comparison": [value, -0.03671, 1e-4],
  "time-formula-endpoint": [objective, 0.04563, 1e-4],
  "time-past-horizon": [({ times }) => times.at(-1), 3600, 0],
  "stopped-antisym": [(result) => result.stateAt(1), 1e7, 0],
};

/** These are right too, but have something to say. */
const WARNED = {
  "reversed-geometry": [({ controls }) => controls.map(({ value }) => value), [0, 1], 1e-6, /listed backwards/],
  "thinning-steps": [(result) => result.stateAt({ edge: 0, x: 0.1 }), 0.025347, 0.01, /mesh.*limit of size.*\de-\d/],
};

test("every file has its right value here", () => {
  const names = casesIn("test/faults/diffusion").map(({ name }) => name);
  expect(Object.keys({ ...RIGHT, ...WARNED }).sort()).toEqual(names.sort());
});

test.each(Object.entries({ ...RIGHT, ...WARNED }))("%s", async (name, [read, expected, tolerance, warning]) => {
  const result = await solve(load(name));
  expect(result.status).toBe("optimal");
  expect(result.warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
  expectNear(read(result), expected, tolerance);
});

const { write } = scratch();

test("the command line prints warnings to standard error, and keeps them in the JSON", async () => {
  const alone = await netpde(["solve", "test/faults/diffusion/reversed-geometry.json", "--json"]);
  const batch = await netpde(["batch", write("items.jsonl", JSON.stringify(load("reversed-geometry")))]);
  const { warnings } = JSON.parse(alone.stdout);
  expect(warnings).toEqual([expect.stringMatching(/backwards/)]);
  expect(JSON.parse(batch.stdout).result.warnings).toEqual(warnings);
  expect(alone.stderr).toContain(`warning: ${warnings[0]}`);
  expect(batch.stderr).toContain(`warning: line 1: ${warnings[0]}`);
});

test.each([
  ["its vertices", [{ id: 0, x: 0, y: 0 }], []],
  [
    "the line that it meets",
    [],
    [
      {
        from: 1,
        to: 2,
        geometry: [
          [1, 0],
          [1, 5],
        ],
      },
    ],
  ],
])("a geometry that is listed backwards is told by %s", async (_, vertices, more) => {
  const edges = [
    {
      from: 0,
      to: 1,
      geometry: [
        [1, 0],
        [0.2, 0],
        [0, 0],
      ],
    },
    ...more,
  ];
  const result = await solve({
    kind: "elliptic",
    graph: { vertices, edges },
    target: "X",
    controls: [0, 1],
    beta: 1e-12,
  });
  expectNear([result.stateAt(0), result.stateAt(1)], [0, 1], 1e-9);
  expect(result.graph.edges[0].geometry[0]).toEqual([0, 0]);
  expect(edges[0].geometry[0]).toEqual([1, 0]);
});
