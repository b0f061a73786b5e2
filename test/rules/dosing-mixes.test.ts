// Random dosing problems under the operating rules, against HiGHS on tables of each dose's simulated effect.
import { prepare, solve } from "netpde";
import { expect, test } from "vitest";
import { randomMain } from "../support/mains.js";
import { range } from "../support/numbers.js";
import { dice } from "../support/random.js";
import { askReference } from "../support/reference.js";

const [RUNS, FIRST] = [Number(process.env.RUNS ?? 50), Number(process.env.FIRST ?? 0)];
/** The steps before the bounds hold. */
const LEAD = 13;

/** The rules are in the units of the main's dose, level and step. One in five has thousands of rows. */
function randomRules(seed) {
  const { between, below, pick } = dice(seed + 4e6);
  const [steps, hold] = [seed % 5 === 0 ? 480 : 36, 1 + below(3)];
  const weights = range(1 + below(3)).map(() => between(0.1, 1));
  const sum = weights.reduce((a, b) => a + b);
  return {
    ...{ steps, hold, repeat: steps > 36 || below(2) === 0 ? hold * (2 + below(9)) : 36, upper: 10 ** between(0, 2) },
    penalty: steps > 36 || below(3) > 0 ? 10 ** between(-2, 3) : undefined,
    ramp: pick([undefined, between(0, 1)]),
    total: pick([undefined, undefined, steps * between(0.5, 5)]),
    fixedCosts: range(2).map(() => pick([undefined, undefined, steps * 10 ** between(-1, 1.5)])),
    scenarios: weights.map((weight) => ({
      probability: weight / sum,
      decay: pick([0.1, between(0, 0.3)]),
      start: between(0, 2),
    })),
  };
}

async function problemAndProgram(seed) {
  const { steps, hold, repeat, upper, penalty, ramp, total, fixedCosts, scenarios } = randomRules(seed);
  const { problem: main, dose, level, second } = randomMain(seed, steps);
  const [cost, [bound], blocks] = [dose * second, main.stateBounds, repeat / hold];
  const problem = {
    ...{ ...main, hold, repeat, upper: upper * dose, ramp: ramp && (ramp * dose) / second },
    controls: main.controls.map((own, c) => ({ ...own, fixedCost: fixedCosts[c] && fixedCosts[c] * cost })),
    stateBounds: [{ ...bound, penalty: penalty && (penalty * dose) / level }],
    constraints: total && [
      { terms: Object.fromEntries(main.controls.map(({ vertex }) => [vertex, 1])), upper: total * cost, total: true },
    ],
    scenarios: scenarios.map(({ probability, decay, start }) => ({
      probability,
      reaction: decay / second,
      initial: start * level,
    })),
  };
  const unknowns = range(2 * blocks);
  const isIn = (i, k) => Math.floor((k % repeat) / hold) === i >> 1;
  const spans = unknowns.map((i) => range(steps).filter((k) => isIn(i, k)).length);
  const rows = total ? [[spans, total, null]] : [];
  for (const i of ramp === undefined ? [] : unknowns.slice(repeat < steps ? 0 : 2)) {
    const change = unknowns.map((j) => Number(j === i) - Number((j + 2) % unknowns.length === i));
    rows.push([change, ramp * hold, null], [change.map((entry) => -entry), ramp * hold, null]);
  }
  for (const { probability, ...own } of problem.scenarios) {
    const alone = await prepare({ ...main, ...own, stateBounds: [] });
    const read = (i) => {
      const { state, nodes } = alone.simulate(
        [0, 1].map((c) => range(steps).map((k) => (i % 2 === c && isIn(i, k) ? dose : 0))),
      );
      return state.subarray(LEAD * nodes);
    };
    const [free, pulsed, price] = [read(-1), unknowns.map(read), penalty ? probability * penalty : null];
    free.forEach((y, r) => {
      const effects = pulsed.map((state) => (state[r] - y) / level);
      rows.push([effects, (bound.upper - y) / level, price], [effects.map((effect) => -effect), y / level - 1, price]);
    });
    alone.dispose();
  }
  const costs = unknowns.map((i) => main.controls[i % 2].price * spans[i]);
  return {
    problem,
    cost,
    program: { costs, rows, upper: [upper, upper], fixedCosts: fixedCosts.map((own) => own ?? null) },
  };
}

test(`${RUNS} random dosing problems with rules and scenarios have HiGHS's optimum`, { timeout: 3e6 }, async () => {
  const [faults, counts] = [[], {}];
  for (let first = 0; first < RUNS; first += 50) {
    const cases = [];
    for (const i of range(Math.min(50, RUNS - first))) cases.push(await problemAndProgram(FIRST + first + i));
    const expected = await askReference(
      "tabled.least(p)",
      cases.map(({ program }) => program),
    );
    for (const [i, { problem, cost }] of cases.entries()) {
      const [{ status, objective }, least] = [await solve(problem), expected[i]];
      const verdict = typeof least === "number" ? "optimal" : least;
      counts[verdict] = (counts[verdict] ?? 0) + 1;
      if (
        verdict !== "unsolved" &&
        (status !== verdict || Math.abs(objective / cost - least) > 1e-6 * Math.max(least, 1))
      )
        faults.push(`${FIRST + first + i}: ${status} ${objective / cost} for ${least}`);
    }
  }
  console.log(counts);
  expect(faults).toEqual([]);
  expect(counts.optimal).toBeGreaterThan(0.6 * RUNS);
  expect(counts.infeasible).toBeGreaterThan(0);
});
