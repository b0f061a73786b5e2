// The planned model against HiGHS, on the reference's own statement of it.
import { existsSync } from "node:fs";
import { simulate, solve } from "netpde";
import { expect, test } from "vitest";
import { SHARED, casesIn, netpde, outputOf, run, scratch } from "../support/files.js";
import { range } from "../support/numbers.js";
import { inUnits, smallPlant } from "../support/plants.js";
import { dice } from "../support/random.js";
import { optimumOfLpFile } from "../support/reference.js";

const RUNS = Number(process.env.RUNS ?? 200);
const { write } = scratch();

/** `null` for an infeasible problem. The reference has no arcs without a capacity, and none needs this much. */
async function optima(problems) {
  const source = `
import json, sys
from planning import Plan
problems = json.load(sys.stdin)
for p in problems:
    for arc in p["network"]["arcs"]:
        arc.setdefault("capacity", 1e5)
print(json.dumps([Plan(p).by_highs().get("objective") for p in problems]), file=sys.stderr)`;
  const { status, stderr } = await run("python3", ["-c", source], {
    cwd: "reference",
    input: JSON.stringify(problems),
  });
  expect(status, stderr).toBe(0);
  return JSON.parse(stderr.trimEnd().split("\n").at(-1));
}

test.each([
  ["flows", RUNS, () => 0],
  ["plans with maintenance", RUNS / 2, (seed) => 1 + (seed % 3)],
])("random %s end with a proof in any units", async (_, count, jobs) => {
  const problems = range(count).map((seed) => smallPlant(seed, jobs(seed)));
  const expected = await optima(problems);
  for (const [seed, problem] of problems.entries()) {
    const { between } = dice(seed + 0.5e6);
    const units = { part: 10 ** between(-9, 12), time: 10 ** between(-4, 6), money: 10 ** between(-9, 12) };
    for (const own of [{ part: 1, time: 1, money: 1 }, units]) {
      const stated = inUnits(problem, own);
      const result = await solve(stated);
      expect(result.status, `seed ${seed}`).toBe(expected[seed] === null ? "infeasible" : "optimal");
      if (expected[seed] === null) continue;
      const allowed = 1e-6 * Math.abs(expected[seed]) + 1e-9;
      expect(Math.abs(result.objective / own.money - expected[seed]), `seed ${seed}`).toBeLessThan(allowed);
      expect(result.bound / own.money, `seed ${seed}`).toBeLessThan(expected[seed] + allowed);
      expect(await simulate(stated, result)).toMatchObject({ feasible: true, objective: result.objective });
    }
  }
  expect(expected.filter((own) => own === null).length).toBeGreaterThan(count / 20);
  expect(expected.filter((own) => own !== null).length).toBeGreaterThan(count / 3);
});

test("a huge backlog leaves the small costs their say", async () => {
  // Where a backlog of 1,000 leaves nothing late, no higher one changes the optimum.
  const withBacklog = (problem, backlog) => ({ ...problem, objective: { ...problem.objective, backlog } });
  const problems = range(RUNS).map((seed) => withBacklog(smallPlant(seed), 1000));
  const [expected, higher] = [await optima(problems), await optima(problems.map((own) => withBacklog(own, 2000)))];
  const punctual = range(RUNS).filter((i) => expected[i] !== null && Math.abs(higher[i] - expected[i]) < 1e-9);
  expect(punctual.filter((i) => problems[i].orders.length > 0).length).toBeGreaterThan(5);
  for (const [seed, backlog] of punctual.flatMap((seed) => [1e6, 1e12, 1e18].map((own) => [seed, own]))) {
    const { status, objective } = await solve(withBacklog(problems[seed], backlog));
    expect(status, `seed ${seed}`).toBe("optimal");
    expect(objective, `seed ${seed}`).toBeCloseTo(expected[seed], 5);
  }
});

test("the LP file has the same optimum", async () => {
  const problems = range(8).map((seed) => smallPlant(seed, seed % 3));
  for (const [seed, expected] of (await optima(problems)).entries()) {
    const found = await optimumOfLpFile(inUnits(problems[seed], { part: seed % 2 ? 1e9 : 1, time: 1, money: 1 }));
    expect(found).toEqual(expected === null ? "infeasible" : expect.closeTo(expected, 5));
  }
});

const month = `${SHARED}/jobs/plan-month.json`;
const jobs = [...casesIn("test/jobs/planning"), ...(existsSync(month) ? [{ name: "plan-month", path: month }] : [])];

test.each(jobs)("$name passes the reference", async ({ name, path }) => {
  const { stdout } = await netpde(["solve", path, "--json", "--time-limit", "500"]);
  expect(JSON.parse(stdout).status).toBe(name.endsWith("flooded") ? "infeasible" : "optimal");
  expect(await outputOf("python3", ["reference/planning.py", path, write("result.json", stdout)])).toBe("ok\n");
});
