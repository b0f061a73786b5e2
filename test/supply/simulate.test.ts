import { simulate } from "netpde";
import { expect, test } from "vitest";
import { expectNear, expectOrder, range, sum } from "../support/numbers.js";
import { randomRouting, randomSupply } from "../support/random.js";
import { askReference } from "../support/reference.js";

const seeds = range(20);
const machine = {
  kind: "supply",
  network: { arcs: [{ id: "m", from: "in", to: "out", capacity: 2 }] },
  inflow: { in: [{ until: 0, value: 3 }] },
  horizon: 4,
  steps: 4,
  epsilon: 1,
  objective: { kind: "inventory" },
};

test("three parts pass a machine that takes two a step", async () => {
  const { arcs, objective, balance } = await simulate(machine);
  expect([arcs[0].queue, arcs[0].release, arcs[0].outflow].map((series) => [...series])).toEqual([
    [0, 3, 1, 0, 0],
    [0, 2, 1, 0, 0],
    [0, 0, 2, 1, 0],
  ]);
  expect([objective, arcs[0].utilisation]).toEqual([7, 3 / 8]);
  expect(balance).toEqual({ entered: 3, delivered: 3, queued: 0, inTransit: 0 });
});

test("each objective has its closed form", async () => {
  const value = async (objective) => (await simulate({ ...machine, objective })).objective;
  const tracking = { kind: "tracking", arcs: ["m"], demand: 2 };
  expect(await value({ kind: "squaredInventory" })).toBe(49);
  expect(await value({ kind: "throughput", arcs: ["m"] })).toBe(-3);
  expectNear(await value({ kind: "throughput", arcs: ["m"], weight: "harmonic" }), -(2 / 3 + 1 / 4), 1e-15);
  expect(await value(tracking)).toBe((4 + 0 + 1 + 4) / 2);
  expect(await value({ kind: "sum", terms: [{ kind: "inventory", factor: 2 }, tracking] })).toBe(18.5);
});

test("random networks with cycles follow the reference's recurrence", async () => {
  const items = seeds.map((seed) => [randomSupply(seed), randomRouting(seed, randomSupply(seed))]);
  const expected = await askReference(
    'Supply(p[0]).simulate({r["arc"]: r["values"] for r in p[1]}).transpose(0, 2, 1).tolist()',
    items,
  );
  for (const [i, [problem, routing]] of items.entries()) {
    const { arcs } = await simulate(problem, { routing });
    ["release", "outflow", "queue"].forEach((name, k) =>
      expectNear(
        arcs.map((arc) => [...arc[name]]),
        expected[i][k],
        1e-13,
      ),
    );
  }
});

test.each(seeds)("mass is conserved to round-off, seed %i", async (seed) => {
  const problem = { ...randomSupply(seed, undefined, 96), cells: 1 + (seed % 4) };
  const { balance, arcs, dt } = await simulate(problem, { routing: randomRouting(seed, problem) });
  expectNear(balance.entered, 41 * dt * problem.inflow[0][0].value + 12 * problem.inflow[1], 1e-14);
  expectNear(balance.delivered, dt * sum(arcs.at(-1).outflow.slice(0, -1)), 1e-14);
  expectNear(balance.delivered + balance.queued + balance.inTransit, balance.entered, 1e-14);
});

test("more cells converge to pure transport", async () => {
  // The release is 1 − exp(−t), and leaves the arc one unit of time later.
  const errors = [16, 32, 64, 128].map(async (cells) => {
    const { arcs } = await simulate({ ...machine, inflow: { in: 1 }, cells, steps: 16 * cells });
    return Math.abs(arcs[0].outflow[12 * cells] - (1 - Math.exp(-2)));
  });
  expectOrder(await Promise.all(errors), 1, 0.15);
});

test("an unstable step is refused with the steps that would do", async () => {
  await expect(simulate({ ...machine, steps: 3 })).rejects.toThrow(/steps: .*unstable.*at least 4 steps/);
  await expect(simulate({ ...machine, cells: 5 })).rejects.toThrow(/arc "m".*at least 20 steps/);
  expect((await simulate({ ...machine, horizon: 500, steps: undefined, epsilon: undefined })).dt).toBe(1);
});

test("an overfull buffer is reported", async () => {
  const network = { arcs: [{ ...machine.network.arcs[0], buffer: 2.5 }] };
  expect(await simulate({ ...machine, network })).toMatchObject({ feasible: false, overflow: 0.5 });
});
