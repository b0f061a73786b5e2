// Controls that cost something once they are used.
import { simulate, solve, starGraph } from "netpde";
import { expect, test } from "vitest";
import { expectNear } from "../support/numbers.js";

/** All that the leaves pump comes through the hub's leak, so the hub is at their sum. */
const field = (controls, keys = {}) => ({
  ...{
    kind: "elliptic",
    graph: starGraph(3),
    lumped: { hub: { reaction: 1 } },
    weight: 0,
    beta: 0,
    upper: 0,
    price: -1,
  },
  controls: controls.map((own, leaf) => ({ vertex: starGraph(3).edges[leaf].to, kind: "flux", ...own })),
  stateBounds: [{ vertices: ["hub"], upper: -3 }],
  ...keys,
});
const wells = [
  { lower: -2, fixedCost: 1 },
  { lower: -2, fixedCost: 2 },
  { lower: -4, fixedCost: 3.5 },
];
const leavesOf = (problem, { controls }) =>
  controls.map(({ vertex }) => problem.controls.findIndex((own) => own.vertex === vertex));

test.each([
  ["two small wells", field(wells), [0, 1], 6],
  ["one large well", field([wells[0], wells[1], { lower: -4, fixedCost: 2.5 }]), [2], 5.5],
  ["a well without a fixed cost", field([{ lower: -1, price: -9 }, wells[1], wells[2]]), [0, 2], 6.5],
  ["no well", field(wells, { stateBounds: [] }), [], 0],
  ["exactly one", field(wells, { choose: 1 }), [2], 6.5],
  ["the problem's cost", field([{ lower: -2 }, { lower: -2 }, { lower: -4 }], { fixedCost: 1 }), [2], 4],
])("%s", async (_, problem, leaves, objective) => {
  const result = await solve(problem);
  expect([result.status, leavesOf(problem, result)]).toEqual(["optimal", leaves]);
  expectNear(
    [result.objective, result.bound, result.cost.control + result.cost.fixed],
    [objective, objective, objective],
    1e-9,
  );
  expectNear((await simulate(problem, result.controls)).objective, objective, 1e-9);
});

test("over time it is paid once", async () => {
  const result = await solve(
    field(wells, { kind: "parabolic", storage: 0, horizon: 10, steps: 4, mesh: { intervals: 1 } }),
  );
  expectNear([result.cost.control, result.cost.fixed], [30, 3], 1e-8);
});

test("no set may do", async () => {
  const { status, warnings } = await solve(field(wells, { stateBounds: [{ vertices: ["hub"], upper: -9 }] }));
  expect([status, warnings[0]]).toEqual(["infeasible", expect.stringContaining("No set of the 3 controls")]);
});

test("the empty set is ruled out beside soft bounds too", async () => {
  const result = await solve({
    ...{ kind: "parabolic", graph: starGraph(1), mesh: { intervals: 2 }, horizon: 1, steps: 3, beta: 1, initial: 1 },
    controls: [{ vertex: "hub", lower: -2, upper: 0, fixedCost: 1 }],
    constraints: [{ terms: { hub: 1 }, upper: -3 }],
    stateBounds: [{ vertices: [starGraph(1).edges[0].to], upper: 0, penalty: 5 }],
  });
  expect(result.status).toBe("infeasible");
});

test("it needs finite bounds, and a plan needs the controls that are always used", async () => {
  await expect(solve(field([{ fixedCost: 1 }]))).rejects.toMatchObject({
    path: "controls[0].fixedCost",
    message: expect.stringContaining("has no lower"),
  });
  await expect(simulate(field([{}, wells[1]]), [])).rejects.toThrow("has no fixedCost");
});
