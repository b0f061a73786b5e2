// Random dosing problems against HiGHS, which gets a table of each dose's simulated effect.
import { prepare } from "netpde";
import { expect, test } from "vitest";
import { outputOf } from "../support/files.js";
import { expectNear, range } from "../support/numbers.js";
import { dice } from "../support/random.js";

const RUNS = Number(process.env.RUNS ?? 100);

/** A main with loops and a tank, whose flows vary, reverse and decay. Its flows, times and limits have any units. */
function randomProblem(seed, steps) {
  const { between, below } = dice(seed);
  const [count, flow, second, level] = [4 + below(5), ...range(3).map(() => 10 ** between(-6, 6))];
  const links = [...range(count - 1).map((v) => [v, v + 1]), [1, 3], [count - 1, 2]];
  const edges = links.map(([from, to], e) => ({
    ...{ from, to, volume: flow * second * between(0, 2) ** 2 },
    flow: range(steps).map(() => flow * (e < count - 1 ? between(0.5, 2) : between(-0.5, 0.5))),
  }));
  const net = (v, k) => edges.reduce((sum, edge) => sum + edge.flow[k] * ((edge.to === v) - (edge.from === v)), 0);
  const vertices = range(count).map((id) => ({
    ...{ id, demand: range(steps).map((k) => net(id, k)) },
    ...(id === 2 && { volume: flow * second * between(0, 5) }),
  }));
  const hold = steps > 100 ? 1 : 1 + below(3);
  const problem = {
    ...{
      kind: "transport",
      graph: { edges, vertices },
      horizon: steps * second,
      steps,
      hold,
      beta: 0,
      lower: 0,
    },
    ...{ reaction: between(0, 0.2) / second, initial: level * between(0, 2) },
    controls: [0, 1 + below(count - 1)].map((vertex) => ({ vertex, price: 10 ** between(-1, 1) })),
    stateBounds: [{ vertices: "all", lower: level, upper: level * between(3, 30), from: 14 * second }],
  };
  return { problem, dose: flow * level, level, second };
}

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
      const { problem, dose, level, second } = randomProblem(seed, steps);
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
