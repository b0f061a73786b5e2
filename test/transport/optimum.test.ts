// Random dosing problems against HiGHS, which gets a table of each dose's simulated effect.
import { prepare } from "netpde";
import { expect, test } from "vitest";
import { outputOf } from "../support/files.js";
import { expectNear, range } from "../support/numbers.js";
import { randomMain } from "../support/mains.js";

const RUNS = Number(process.env.RUNS ?? 100);

const HIGHS = `
import json, sys, numpy as np
from scipy.optimize import linprog
def least(p):
    table, free = np.array(p["table"]).T, np.array(p["free"])
    found = linprog(p["costs"], np.vstack([-table, table]), np.r_[free - 1, p["upper"] - free])
    return found.fun if found.status in (0, 2) else "unsolved"
print(json.dumps([least(p) for p in json.load(sys.stdin)]))`;

test.each([
  [RUNS, 24, "active-set"],
  [Math.ceil(RUNS / 5), 180, "simplex"],
])(
  "%d random problems of %d steps have HiGHS's optimum, or its infeasibility",
  { timeout: 3e6 },
  async (runs, steps, usual) => {
    const [tables, results] = [[], []];
    for (const seed of range(runs)) {
      const { problem, dose, level, second } = randomMain(seed, steps);
      const [prepared, { controls, hold }] = [await prepare(problem), problem];
      const watched = (doses) => {
        const { state, nodes } = prepared.simulate(doses);
        return Array.from(state.subarray(13 * nodes), (y) => y / level);
      };
      const units = controls.flatMap((_, c) => range(steps / hold).map((block) => [c, block]));
      const free = watched([0, 0]);
      const pulse = (block) => range(steps).map((k) => (Math.floor(k / hold) === block ? dose : 0));
      const table = units.map(([c, block]) =>
        watched(c ? [0, pulse(block)] : [pulse(block), 0]).map((y, i) => y - free[i]),
      );
      const costs = units.map(([c]) => controls[c].price * hold);
      tables.push({ table, free, costs, upper: problem.stateBounds[0].upper / level });
      const { status, method, objective } = await prepared.solve();
      results.push({ seed, status, method, objective: objective / (dose * second) });
      prepared.dispose();
    }
    const expected = JSON.parse(await outputOf("python3", ["-c", HIGHS], { input: JSON.stringify(tables) }));
    // Where a dose arrives with a share of 1e-15, either side may give up.
    const decided = results.filter(
      ({ seed, status }) => expected[seed] !== "unsolved" && (steps < 100 || status !== "stopped"),
    );
    expect(results.filter(({ status }) => status === "stopped").length).toBeLessThanOrEqual(0.02 * runs);
    expect(decided.length).toBeGreaterThanOrEqual(0.8 * runs);
    for (const { seed, status, objective } of decided) {
      expect([seed, status]).toEqual([seed, expected[seed] === null ? "infeasible" : "optimal"]);
      if (status === "optimal") expectNear(objective, expected[seed], 1e-6);
    }
    const infeasible = expected.filter((value) => value === null).length;
    console.log(`${infeasible} of ${runs} are infeasible, and ${runs - decided.length} undecided`);
    expect(results.filter(({ method }) => method === usual).length).toBeGreaterThan(0.5 * runs);
    expect(Math.min(infeasible, runs - infeasible)).toBeGreaterThan(runs / 20);
  },
);
