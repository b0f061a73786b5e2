// The flux along edges and at fixed vertices.
import { simulate } from "netpde";
import { expect, test } from "vitest";
import { expectNear, expectOrder, range, sum } from "../support/numbers.js";

const rod = { kind: "elliptic", graph: { edges: [{ from: "a", to: "b", length: 2, id: "rod" }] }, controls: [] };

test.each([{ intervals: 1 }, { intervals: 7 }, "exact"])(
  "an even source drains to the fixed end, on the mesh %o",
  async (mesh) => {
    const run = await simulate({ ...rod, mesh, fixed: { a: 1e9 }, source: 1, diffusion: 3 });
    const { x, values } = run.fluxAlong("rod");
    expectNear(
      values,
      x.map((place) => place - 2),
      1e-12,
    );
    expectNear([run.fluxAt("a"), run.fluxAt({ edge: "rod", x: 0.3 })], [-2, -1.7], 1e-12);
    expect(() => run.fluxAt("b")).toThrow("neither a control nor fixed");
  },
);

test("a leaky rod has the flux of its cosh, exactly or to second order", async () => {
  const errorOn = async (mesh) => {
    const { x, values } = (await simulate({ ...rod, mesh, fixed: { a: 1 }, reaction: 4 })).fluxAlong("rod");
    return Math.max(...values.map((flux, i) => Math.abs(flux - (2 * Math.sinh(4 - 2 * x[i])) / Math.cosh(4))));
  };
  expect(await errorOn("exact")).toBeLessThan(1e-14);
  expectOrder(await Promise.all([16, 32, 64].map((intervals) => errorOn({ intervals }))), 2);
});

test.each([{ initial: "x*x" }, { periodic: true }])(
  "over time with %o, the fluxes balance at every vertex",
  async (start) => {
    const edges = [
      { from: "a", to: "hub" },
      { from: "hub", to: "b", length: 0.4 },
      { from: "hub", to: "c", storage: 3 },
    ];
    const data = {
      source: "sin(5*x+t)",
      sourceSchedule: [1, 2, 0],
      reaction: 0.5,
      diffusion: "1+x",
      fixed: { a: [1, 0, 2] },
    };
    const problem = {
      kind: "parabolic",
      graph: { edges },
      mesh: { maxStep: 0.15 },
      horizon: 1,
      steps: 3,
      ...data,
      ...start,
    };
    const run = await simulate({ ...problem, controls: ["b", { vertex: "c", kind: "flux" }] }, [[0, 1, 0], 0.7]);
    for (const k of range(3)) {
      const [first, second, third] = range(3).map((e) => run.fluxAlong(e, k).values);
      expectNear(
        [first[0], first.at(-1), -second.at(-1), -third.at(-1)],
        [run.fluxAt("a", k), second[0] + third[0], run.controls[0].flux[k], 0.7],
        1e-12,
      );
    }
  },
);

test("a pipe carries its flow times its concentration, and a reservoir gives that", async () => {
  const fluxesIn = async (edge) => {
    const graph = { edges: [{ ...edge, volume: 5400 }], vertices: [{ id: "weir", demand: 2 }] };
    const run = await simulate({ kind: "transport", graph, fixed: { spring: 8 }, horizon: 7200, steps: 4 });
    expect(sum(range(4).map((k) => run.fluxAt("spring", k)))).toBe(64);
    return range(4).flatMap((k) => [...run.fluxAlong(0, k).values]);
  };
  expectNear(await fluxesIn({ from: "spring", to: "weir", flow: 2 }), [16, 0, 16, 8, 16, 16, 16, 16], 1e-12);
  // This one starts full of the spring's water.
  expectNear(await fluxesIn({ from: "weir", to: "spring", flow: -2 }), Array(8).fill(-16), 1e-12);
});
