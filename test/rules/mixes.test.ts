// Random mixes of series and operating rules with all other keys, against reference/operating.py and in any units.
import { solve } from "netpde";
import { expect, test } from "vitest";
import { inRandomUnits, randomOperation } from "../support/mixes.js";
import { range } from "../support/numbers.js";
import { askReference } from "../support/reference.js";

const [RUNS, FIRST] = [Number(process.env.RUNS ?? 60), Number(process.env.FIRST ?? 0)];

/** The problem whose objective is the sum of the hard state bounds' misses, on the controls of a result. */
function missesOf(problem, got) {
  const { choose: _, fixedCost: __, ...rest } = problem;
  const costless = ({ probability: _, ...own }) => ({
    ...own,
    sensors: [],
    ...(own.graph && { graph: { edges: own.graph.edges.map((edge) => ({ ...edge, weight: 0 })) } }),
  });
  const used = problem.controls.filter(({ vertex }) => got.controls.some((own) => own.vertex === vertex));
  return {
    ...costless(rest),
    scenarios: problem.scenarios?.map(costless),
    controls: used.map(({ fixedCost: _, ...own }) => ({ ...own, beta: 0, price: 0 })),
    stateBounds: problem.stateBounds.filter((own) => !own.penalty).map((own) => ({ ...own, penalty: 1 })),
  };
}

async function faultsOfBestEfforts(runs, problems) {
  const efforts = runs.filter(({ got }) => got.status === "infeasible" && got.controls.length > 0);
  const judged = await askReference(
    "[operating.attempt(p[0]), operating.judged(*p)]",
    efforts.map(({ i, got }) => [missesOf(problems[i], got), got.controls]),
  );
  // Where the rules conflict with each other, the reference has no answer either.
  return judged.flatMap(([least, { objective, rules }], r) =>
    least.status === "optimal" && (objective > least.objective * (1 + 1e-5) + 1e-6 || rules > 1e-6)
      ? `${efforts[r].name}: misses by ${objective} for ${least.objective}, and its rules by ${rules}`
      : [],
  );
}

/** `judged` is what the reference makes of the controls, at the scale 1. */
function faultOf(got, expected, judged) {
  if (got.status !== expected.status) return `${got.status} for ${expected.status}`;
  if (got.status !== "optimal") return undefined;
  const size = Math.max(Math.abs(expected.objective), 1e-2);
  if (Math.abs(got.objective - judged.objective) > 1e-6 * size)
    return `${got.objective} simulates as ${judged.objective}`;
  if (got.objective > expected.objective + 1e-6 * size) return `${got.objective} for ${expected.objective}`;
  const broken = ["state", "rules", "timing"].find((part) => judged[part] > 1e-6);
  return broken && `${broken} off by ${judged[broken]}`;
}

test(
  `${RUNS} random mixes of rules agree with the reference, as they are and in other units`,
  { timeout: 3e6 },
  async () => {
    const seeds = range(RUNS).map((i) => FIRST + i);
    const problems = seeds.map(randomOperation);
    const [expected, runs] = [await askReference("operating.attempt(p)", problems), []];
    for (const [i, problem] of problems.entries()) {
      if (expected[i].status === "unsolved") continue;
      const other = inRandomUnits(problem, seeds[i]);
      runs.push({ i, name: `${seeds[i]}`, got: await solve(problem) });
      runs.push({ i, name: `${seeds[i]} in other units`, got: other.back(await solve(other.problem)) });
    }
    const judged = await askReference(
      "p[1] and operating.judged(*p)",
      runs.map(({ i, got }) => [problems[i], got.status === "optimal" ? got.controls : null]),
    );
    const faults = runs.flatMap(({ i, name, got }, r) => {
      const fault = faultOf(got, expected[i], judged[r]);
      return fault ? [`${name}: ${fault}`] : [];
    });
    const counts = {};
    for (const { status } of expected) counts[status] = (counts[status] ?? 0) + 1;
    console.log(counts);
    expect([...faults, ...(await faultsOfBestEfforts(runs, problems))]).toEqual([]);
    expect(counts.optimal).toBeGreaterThan(0.5 * RUNS);
    expect(counts.infeasible).toBeGreaterThan(0);
    expect(counts.unsolved ?? 0).toBeLessThan(0.04 * RUNS);
  },
);
