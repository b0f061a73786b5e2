// No proof may be contradicted by HiGHS, which gets an independent model at flows of about 1. RUNS=2100 gives the whole search.
import { simulate, solve } from "netpde";
import { expect, test } from "vitest";
import { expectNear, range } from "../support/numbers.js";
import { dice, inOtherUnits, smallPlant } from "../support/random.js";
import { askReference, optimumOfLpFile } from "../support/reference.js";

const SCALES = [1e-9, 1e-6, 1e-3, 1, 1e3, 1e6, 1e9];
const runs = Number(process.env.RUNS ?? 140);
const solver = { timeLimit: 5 };
const optimaOf = (problems) => askReference("min(Supply(p).optimum(True), 1e300)", problems);

test(`${runs} small problems at flows from 1e-9 to 1e9 have true proofs`, { timeout: 6000 * runs }, async () => {
  const [optima, proved, wrong] = [await optimaOf(range(runs).map(smallPlant)), SCALES.map(() => 0), []];
  for (const [seed, optimum] of optima.entries()) {
    const scale = SCALES[seed % SCALES.length];
    const problem = { ...inOtherUnits(smallPlant(seed), scale), solver };
    const result = await solve(problem);
    const slack = 2e-5 * Math.max(Math.abs(optimum), 0.1);
    const isWrong =
      result.status === "infeasible"
        ? optimum < 1e300
        : !(result.bound / scale <= optimum + slack) ||
          (result.feasible && result.objective / scale < optimum - slack) ||
          (result.status === "optimal" && !(result.feasible && result.objective / scale <= optimum + slack));
    if (isWrong) wrong.push([seed, result.status, result.objective / scale, result.bound / scale, optimum]);
    expectNear((await simulate(problem, result)).objective, result.objective, 1e-12);
    proved[seed % SCALES.length] += Number(result.status === "optimal" || result.status === "infeasible");
  }
  console.log(SCALES.map((scale, i) => `${scale}: ${proved[i]} of ${runs / SCALES.length} proved`).join("\n"));
  expect(wrong).toEqual([]);
  expect(Math.min(...proved)).toBeGreaterThanOrEqual((0.8 * runs) / SCALES.length);
});

test.each(range(20))("other units give the same plan, seed %i", async (seed) => {
  const { between } = dice(seed);
  const [parts, problem] = [
    10 ** between(-9, 9),
    { ...smallPlant(seed), solver: { maxIterations: 300, method: "mip" } },
  ];
  const [plain, other] = [await solve(problem), await solve(inOtherUnits(problem, parts, 10 ** between(-3, 5)))];
  expect([other.status, other.maintenance, other.switching, other.routing]).toEqual([
    plain.status,
    plain.maintenance,
    plain.switching,
    plain.routing,
  ]);
  expectNear(other.objective / parts, plain.objective, 1e-9);
});

test("HiGHS finds the same optimum, or the same infeasibility, in the exported model", async () => {
  const optima = await optimaOf(range(45).map(smallPlant));
  expect(optima).toContain(1e300);
  for (const [seed, optimum] of optima.entries()) {
    const scale = [1, 1e6][seed % 2];
    const found = await optimumOfLpFile(inOtherUnits(smallPlant(seed), scale));
    if (optimum === 1e300) expect(found).toBe("infeasible");
    else expect(Math.abs(found / scale - optimum)).toBeLessThan(1e-5 * Math.max(Math.abs(optimum), 1));
  }
});
