// A plan that was written into its model holds in EPANET, or says that it does not.
import { solve } from "netpde";
import { toEpanet } from "netpde/formats";
import { expect, test } from "vitest";
import { range } from "../support/numbers.js";
import { randomTown } from "../support/towns.js";
import { asWritten } from "../support/water.js";

const RUNS = Number(process.env.RUNS ?? 200);

test(`${RUNS} plans keep their limits in EPANET, or warn`, async () => {
  const counts = { solved: 0, warned: 0, offBy1Percent: 0, offBy5Percent: 0 };
  for (const seed of range(RUNS)) {
    const problem = randomTown(seed);
    const result = await solve(problem);
    if (!["optimal", "local"].includes(result.status)) continue;
    const { ids, rows } = await asWritten(await toEpanet(problem, result));
    const [{ vertices, lower, upper, from }] = problem.stateBounds;
    const readings = rows
      .slice(Math.ceil((from / problem.horizon) * problem.steps) - 1)
      .flatMap((row) => vertices.map((id) => row[ids.indexOf(id)]));
    const missed = (by) => readings.filter((value) => !(value >= (1 - by) * lower && value <= (1 + by) * upper)).length;
    const hasWarned = result.warnings.some((warning) => warning.includes("does not hold in EPANET"));
    expect([seed, rows.length, hasWarned]).toEqual([seed, problem.steps, missed(0.01) > 0]);
    counts.solved++;
    counts.warned += hasWarned;
    counts.offBy1Percent += missed(0.01) > 0.005 * readings.length;
    counts.offBy5Percent += missed(0.05) > 0.005 * readings.length;
  }
  console.log(counts);
  expect(counts.solved).toBeGreaterThan(0.8 * RUNS);
  expect(counts.offBy5Percent).toBeLessThan(0.25 * RUNS);
});
