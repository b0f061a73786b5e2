import { assemble, pathGraph, simulate, solve } from "netpde";
import { describe, expect, test } from "vitest";
import { expectNear, range, sum, valuesOf } from "../support/numbers.js";

const rod = { kind: "elliptic", graph: { edges: [{ id: "rod", from: "a", to: "b" }] }, controls: ["a"], beta: 0.5 };

describe.each([
  ["exact", 1e-12],
  [{ intervals: 4096 }, 1e-7],
])("on the mesh %j", (mesh, tolerance) => {
  test("a rod with reaction has y = u·cosh(1 − x)/cosh(1)", async () => {
    const [mean, meanSquare] = [Math.tanh(1), (0.5 + Math.sinh(2) / 4) / Math.cosh(1) ** 2];
    const u = mean / (meanSquare + 0.5);
    const result = await solve({ ...rod, reaction: 1, target: 1, mesh });
    expect(result).toMatchObject({ status: "optimal", controls: [{ vertex: "a", active: null }] });
    expectNear(valuesOf(result), [u], tolerance);
    expectNear(result.controls[0].flux, u * Math.tanh(1), tolerance);
    expectNear(result.stateAt("b"), u / Math.cosh(1), tolerance);
    expectNear(result.stateAt({ edge: "rod", x: 0.3 }), (u * Math.cosh(0.7)) / Math.cosh(1), tolerance);
    expectNear(result.cost.control, 0.25 * u * u, tolerance);
    expectNear(result.cost.tracking, (u * u * meanSquare - 2 * u * mean + 1) / 2, tolerance);
  });

  test("without reaction, the adjoint solves −p″ = y − target", async () => {
    const result = await solve({ ...rod, target: 1, upper: 0.25, mesh });
    expect(result.controls[0]).toMatchObject({ value: 0.25, active: "upper" });
    const { x, values } = result.adjointAlong("rod");
    expectNear(
      values,
      x.map((x) => -0.75 * (x - (x * x) / 2)),
      tolerance,
    );
    expectNear(result.adjointAt("b"), -0.375, tolerance);
  });

  test("the forward problem with a source is a parabola", async () => {
    const result = await simulate({ ...rod, diffusion: 2, source: 4, fixed: { b: 3 }, mesh }, [1]);
    const { x, values } = result.stateAlong("rod");
    expectNear(
      values,
      x.map((x) => 1 + 3 * x - x * x),
      tolerance,
    );
  });
});

test("a very long edge does not overflow", async () => {
  const graph = { edges: [{ from: "a", to: "b", length: 1e6 }] };
  // y = u·exp(−x), so the cost's derivative is u/2 − 1 + β·u.
  expectNear(valuesOf(await solve({ ...rod, graph, reaction: 1, target: 1 })), [1], 1e-9);
});

test("components are solved each for itself", async () => {
  const edges = [...rod.graph.edges, { from: "c", to: "d", target: 3 }, { from: "e", to: "e", reaction: 2, source: 1 }];
  const result = await solve({ ...rod, graph: { edges }, controls: ["a", "c"], target: 1 });
  expectNear([...valuesOf(result), result.stateAt("e")], [1 / 1.5, 3 / 1.5, 0.5], 1e-12);
});

test("a function sees the edge and the position", async () => {
  const graph = { edges: [{ id: "rod", from: "a", to: "b", length: 2 }] };
  const result = await solve({ ...rod, graph, target: (edge, x) => x * edge.length });
  expectNear(valuesOf(result), [4 / 2.5], 1e-12);
});

test("the assembled matrices are those of linear elements", async () => {
  const problem = { ...rod, graph: pathGraph(1), controls: [0], reaction: 6, source: 2, mesh: { intervals: 2 } };
  const { stiffness, mass, source, vertices } = await assemble(problem);
  const dense = ({ size, rowOffsets, columns, values }) =>
    range(size).map((i) =>
      range(size).map((j) =>
        sum(values.filter((_, k) => k >= rowOffsets[i] && k < rowOffsets[i + 1] && columns[k] === j)),
      ),
    );
  expect(vertices).toEqual([0, 1]);
  expectNear(dense(stiffness), [3, 0, -1.5, 0, 3, -1.5, -1.5, -1.5, 6], 1e-14);
  expectNear(
    dense(mass),
    [2, 0, 1, 0, 2, 1, 1, 1, 4].map((entry) => entry / 12),
    1e-14,
  );
  expectNear(source, [0.5, 0.5, 1], 1e-14);
});
