// Problems that once ended with a false proof, lost parts or gave a poor plan. The right values come from the witnesses,
// from HiGHS, or from counting.
import { simulate, solve } from "netpde";
import { describe, expect, test } from "vitest";
import { readJson } from "../support/files.js";
import { expectNear, sum } from "../support/numbers.js";
import { inOtherUnits } from "../support/random.js";
import { optimumOfLpFile } from "../support/reference.js";

const load = (name) => readJson(`test/faults/supply/${name}.json`);
const by = (problem, solver) => solve({ ...problem, solver });
const said = ({ warnings }) => warnings.join("\n");

describe.each([1e-13, 1e-4, 1, 1e5])("with all amounts times %d", (parts) => {
  test.each(["false-optimal-1e4", "false-optimal-1e6", "false-infeasible"])("%s meets its witness", async (name) => {
    const witness = await simulate(load(name), load(`${name}.witness`));
    const result = await by(inOtherUnits(load(name), parts), {});
    expect([witness.feasible, result.status]).toEqual([true, "optimal"]);
    expectNear([result.objective / parts, result.bound / parts], [witness.objective, witness.objective], 2e-6);
  });

  test.each(["tiny-feasible", "descent-uses-all", "blocking"])("%s is infeasible, and says where", async (name) => {
    const result = await by(inOtherUnits(load(name), parts), {});
    expect(result.status).toBe("infeasible");
    expect(said(result)).toMatch(/buffer of arc ".+" from step \d+/);
  });
});

test.each([
  ["inventory", {}, 1],
  ["inventory-in-seconds", { method: "mip" }, 3600],
])("%s is proved", async (name, solver, unit) => {
  const result = await by(load(name), { ...solver, timeLimit: 100 });
  expect(result.status).toBe("optimal");
  expectNear(result.objective / unit, 164996.98, 1e-6);
});

describe("nothing vanishes", () => {
  test("a short delivery enters whole", async () => {
    const { balance, status } = await solve(load("delivery-vanishes"));
    expect(status).toBe("optimal");
    expectNear(balance.entered, 1000, 1e-12);
  });

  // The machine works at its limit throughout, so what it misses stays in the queue.
  test.each([
    ["break-vanishes", 15],
    ["maintenance-vanishes", 7.5],
  ])("%s keeps %d parts waiting", async (name, parts) => {
    const { balance, epsilon, maintenance, dt } = await solve(load(name));
    const early = maintenance.length > 0 && maintenance[0].start === 0 ? 10 * dt : 0;
    expectNear(balance.queued - 10 * epsilon + early, parts, 1e-9);
  });

  test("given steps keep their model, with a warning", async () => {
    const result = await solve(load("shift-800"));
    expectNear(result.balance.entered, 900, 1e-12);
    expect(said(result)).toMatch(/holds 800 parts, but the 24 steps count 900/);
  });

  test("a queue that flows freely keeps its buffer", async () => {
    const result = await solve(load("buffer-step"));
    expect([result.status, result.feasible]).toEqual(["optimal", true]);
  });
});

test("inventory warns that it weighs length", async () => {
  expect(said(await solve(load("inventory-velocity")))).toMatch(/length, not by the time under way.*"conveyor"/);
});

test.each([
  ["blocking", /"slow".*"model": "planned"/],
  ["total-unreachable", /total of the inflow at vertex "in".*20 to 20 parts/],
])("%s says why it has no plan, and its exported model has none", async (name, reason) => {
  const result = await solve(load(name));
  expect(result.status).toBe("infeasible");
  expect(said(result)).toMatch(reason);
  expect(await optimumOfLpFile(load(name))).toBe("infeasible");
});

test("an objective that is not linear gets a feasible plan", async () => {
  const result = await solve(load("feasible-not-found"));
  expect(result.feasible).toBe(true);
  expectNear(result.objective, 6.198e9, 1e-3);
});

test("shares sum to 1 where nothing arrives", async () => {
  const { routing } = await solve(load("no-inflow"));
  expectNear(
    Array.from(routing[0].values, (_, j) => sum(routing.map(({ values }) => values[j]))),
    Array(9).fill(1),
    1e-12,
  );
});

test("the search over switching comes near the best known plan", async () => {
  const { objective, bound, feasible } = await by(load("switching"), { maxIterations: 150, timeLimit: 200 });
  expect(feasible).toBe(true);
  expect(objective).toBeLessThan(-1040);
  expect(bound).toBeGreaterThan(-1110);
  expect(bound).toBeLessThan(-1047);
});

test("on a large plant mip is no worse than descent, and both have a bound", async () => {
  const descent = await by(load("plant"), { method: "adjoint" });
  const mip = await by(load("plant"), { method: "mip", maxIterations: 1, timeLimit: 200 });
  expect(descent.objective).toBeLessThan(-125951);
  expect(mip.objective).toBeLessThanOrEqual(descent.objective * (1 - 1e-12));
  for (const { bound, objective } of [descent, mip]) expectNear(bound, objective, 0.03);
});
