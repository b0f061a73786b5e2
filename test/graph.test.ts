import { gridGraph, inspect, lShapeGraph, largestComponent, pathGraph, randomGraph, solve, starGraph } from "netpde";
import { expect, test } from "vitest";

test.each([
  ["path", pathGraph(5), { vertices: 6, edges: 5, leaves: 2 }],
  ["star", starGraph(7), { vertices: 8, edges: 7, leaves: 7 }],
  ["grid", gridGraph(4, 3), { vertices: 12, edges: 17 }],
  ["L shape", lShapeGraph(), { vertices: 85, edges: 148 }],
  ["complete graph", randomGraph(6, 1), { vertices: 6, edges: 15 }],
])("the %s has its counts", (_, graph, counts) => {
  expect(inspect(graph)).toMatchObject({ ...counts, components: 1, loops: 0, parallelEdges: 0 });
});

test("a random graph follows its seed and its probability", () => {
  expect(randomGraph(50, 0.2, 3)).toEqual(randomGraph(50, 0.2, 3));
  expect(randomGraph(50, 0.2, 3)).not.toEqual(randomGraph(50, 0.2, 4));
  // 4,485 edges are expected, with a standard deviation of 64.
  expect(Math.abs(randomGraph(300, 0.1).edges.length - 4485)).toBeLessThan(250);
});

test("inspect finds what is odd", () => {
  const edges = ["ab", "ba", "bb", "bc", "xy"].map(([from, to], e) => ({ from, to, length: e + 1 }));
  const graph = { edges, vertices: [{ id: "alone" }] };
  expect(inspect(graph)).toEqual({
    ...{ vertices: 6, edges: 5, components: 3, largestComponent: 3, totalLength: 15, minLength: 1, maxLength: 5 },
    ...{ loops: 1, parallelEdges: 1, leaves: 3, isolatedVertices: ["alone"] },
  });
  expect(largestComponent(graph)).toEqual({ edges: edges.slice(0, 4), vertices: [] });
});

test("controls are chosen by rule", async () => {
  const controls = [{ nearest: { x: 0.1, y: 0 } }, "leaf2", { all: "leaves", upper: 0 }];
  const problem = { kind: "elliptic", graph: starGraph(4), controls, fixed: { leaf0: 0 }, target: 1, beta: 1 };
  expect((await solve(problem)).controls.map(({ vertex, active }) => [vertex, active])).toEqual([
    ["hub", null],
    ["leaf2", null],
    ["leaf1", "upper"],
    ["leaf3", "upper"],
  ]);
});
