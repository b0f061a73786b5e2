// The general model against reference/general.py: users' jobs, and random mixes of all the keys in any units.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { solve } from "netpde";
import { describe, expect, test } from "vitest";
import { SHARED, casesIn, netpde, run, scratch } from "../support/files.js";
import { inRandomUnits, randomMix } from "../support/mixes.js";
import { distance, range } from "../support/numbers.js";
import { askReference } from "../support/reference.js";

const { write } = scratch();
const sets = [
  { title: "the project's jobs", folder: "test/jobs", checker: "reference/general.py" },
  ...(SHARED && existsSync(join(SHARED, "jobs"))
    ? [{ title: "the shared jobs", folder: join(SHARED, "jobs"), checker: join(SHARED, "reference/general.py") }]
    : []),
];

describe.each(sets)("$title", ({ folder, checker }) => {
  const jobs = casesIn(folder).filter(({ problem }) => ["elliptic", "parabolic"].includes(problem.kind));
  test.each(jobs)("$name", async ({ path }) => {
    const { status, stdout } = await netpde(["solve", path, "--json"]);
    const verdict = await run("python3", ["-B", checker, path, write("result.json", stdout)]);
    expect(verdict.stdout + verdict.stderr).toBe("ok\n");
    expect(status).toBe(JSON.parse(stdout).status === "optimal" ? 0 : 1);
  });
});

const [RUNS, FIRST] = [Number(process.env.RUNS ?? 400), Number(process.env.FIRST ?? 0)];

async function outcomeOf(problem, back = (result) => result) {
  try {
    const { status, objective, controls } = back(await solve(problem));
    return { status, objective, controls };
  } catch (error) {
    if (!/falls without end/.test(error.message)) throw error;
    return { status: "unbounded" };
  }
}

/** What is wrong with an outcome. The reference has simulated its controls. */
function faultOf(problem, got, expected, simulated) {
  // The reference gives up on controls that must be huge, but it can simulate them.
  if (got.objective > 1e10 && expected.status === "infeasible" && simulated?.excess < 1e-12) return undefined;
  if (got.status !== expected.status) return `${got.status} for ${expected.status}`;
  if (got.status !== "optimal") return undefined;
  const size = Math.max(Math.abs(expected.objective), 1e-3);
  if (Math.abs(got.objective - simulated.objective) > 1e-6 * size)
    return `${got.objective} simulates as ${simulated.objective}`;
  if (simulated.excess > 1e-7) return `the state bounds are off by ${simulated.excess}`;
  if (got.objective > expected.objective + 1e-6 * size) return `${got.objective} for ${expected.objective}`;
  const isUnique =
    problem.controls.every(({ beta = problem.beta }) => beta >= 1e-3) &&
    problem.choose === undefined &&
    got.objective > expected.objective - 1e-9;
  const values = got.controls.map(({ value, values = [value] }) => values).flat();
  const error = isUnique ? distance([0.1, ...values], [0.1, ...Object.values(expected.controls).flat()]) : 0;
  return error > 1e-4 ? `the controls are off by ${error}` : undefined;
}

test(
  `${RUNS} random mixes agree with the reference, as they are and in other units`,
  { timeout: 3_000_000 },
  async () => {
    const seeds = range(RUNS).map((i) => FIRST + i);
    const problems = seeds.map(randomMix);
    const expected = await askReference("general.solve(p)", problems);
    // Where an optimum needs huge controls, the reference misses the bounds by enough to change it.
    for (const own of expected)
      if (
        Object.values(own.controls ?? {})
          .flat()
          .some((u) => Math.abs(u) > 1e4)
      )
        own.status = "unsolved";
    const runs = [];
    for (const [i, problem] of problems.entries()) {
      if (expected[i].status === "unsolved") continue;
      const other = inRandomUnits(problem, seeds[i]);
      runs.push({ i, name: `${seeds[i]}`, got: await outcomeOf(problem) });
      runs.push({ i, name: `${seeds[i]} in other units`, got: await outcomeOf(other.problem, other.back) });
    }
    const simulated = await askReference(
      "p[1] and general.simulated(*p)",
      runs.map(({ i, got }) => [problems[i], got.status === "optimal" ? got.controls : null]),
    );
    const faults = runs.flatMap(({ i, name, got }, r) => {
      const fault = faultOf(problems[i], got, expected[i], simulated[r]);
      return fault ? [`${name}: ${fault}`] : [];
    });
    const counts = {};
    for (const { status } of expected) counts[status] = (counts[status] ?? 0) + 1;
    console.log(counts, `${expected.filter((own) => own.activeStateBounds > 0).length} with state bounds that bind`);
    expect(faults).toEqual([]);
    expect(counts.optimal).toBeGreaterThan(0.5 * RUNS);
    expect(counts.infeasible).toBeGreaterThan(0);
    expect(counts.unsolved ?? 0).toBeLessThan(0.04 * RUNS);
  },
);
