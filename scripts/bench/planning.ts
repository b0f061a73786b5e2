// The planned model: flows against OR-Tools, maintenance against HiGHS, and the growth with the steps.
import { readFileSync } from "node:fs";
import type { PlannedProblem } from "netpde";
import { seededRandom } from "../../ts/graph/builders.js";
import { duration, rounded, table, times, whole } from "../measure.js";
import { askPeer, inFreshProcess } from "./fresh.js";

export type NamedPlan = [name: string, problem: PlannedProblem];

const job = (name: string): NamedPlan => [
  name,
  JSON.parse(readFileSync(`test/jobs/planning/${name}.json`, "utf8")) as PlannedProblem,
];
const sizeOf = ({ network, steps }: PlannedProblem): string => `${whole(network.arcs.length)} × ${whole(steps)}`;

/** The same layout with other capacities, costs and lengths, and with `jobs` stops on random arcs. */
function redrawn(problem: PlannedProblem, seed: number, jobs: number, crews: number): PlannedProblem {
  const [random, { arcs }] = [seededRandom(seed), problem.network];
  const pick = (list: number[]): number => list[Math.floor(list.length * random())];
  const draws = arcs.map(random);
  const redraw = ({ capacity = 0, ...arc }: (typeof arcs)[0], e: number): (typeof arcs)[0] => {
    const factor = 0.7 + 0.6 * random();
    const hasJob = draws.filter((draw) => draw < draws[e]).length < jobs;
    return {
      ...{ ...arc, cost: Math.round(10 + 90 * random()) / 100, length: pick([0.05, 1, 2, 3, 5]) },
      capacity:
        typeof capacity === "number"
          ? capacity
          : capacity.map(({ until, value }) => ({ until, value: Math.round(factor * value) })),
      maintenance: hasJob
        ? { duration: pick([5, 7.5, 10, 12]), earliest: 12, latest: problem.horizon - 20 }
        : undefined,
    };
  };
  return { ...problem, crews, network: { arcs: arcs.map(redraw) } };
}

export function flowsAgainstPeer(problems: NamedPlan[]): string {
  const rows = problems.map(([name, problem]) => {
    const [{ status, objective, first, later }, peer] = [inFreshProcess(problem), askPeer("planning.py", problem)];
    const peerMs = 1000 * (peer?.seconds ?? NaN);
    const differ = Math.abs(objective / (peer?.objective ?? NaN) - 1).toExponential(0);
    return [
      name,
      sizeOf(problem),
      status,
      ...[first, later, peerMs].map(duration),
      times(peerMs / first),
      `**${times(peerMs / later)}**`,
      differ,
    ];
  });
  return table(
    "Problem|Arcs × steps|Status|First call|Later|OR-Tools|First is faster by|Later by|Objectives differ".split("|"),
    rows,
  );
}

function maintenanceAgainstPeer(problems: NamedPlan[]): string {
  const rows = problems.map(([name, problem]) => {
    const [{ status, objective, bound = NaN, first, improvedAt }, peer] = [
      inFreshProcess(problem, 0),
      askPeer("planning.py", problem),
    ];
    const percent = (other: number): string => `${rounded(Math.round(1e6 * (objective / other - 1)) / 1e4 + 0, 2)}%`;
    const jobs = problem.network.arcs.filter((arc) => arc.maintenance).length;
    return [
      ...[
        name,
        sizeOf(problem),
        `${String(jobs)}, ${String(problem.crews)}`,
        status,
        duration(improvedAt),
        duration(first),
        percent(bound),
      ],
      ...(peer ? [duration(1000 * peer.seconds), percent(peer.objective)] : ["No proof in 250 s", ""]),
    ];
  });
  return table(
    "Problem|Arcs × steps|Jobs, crews|Status|Best plan after|Time|Above its bound|HiGHS|Above HiGHS".split("|"),
    rows,
  );
}

export function maintenance(): string {
  const [given, [, week]] = [job("plan-maintenance"), job("plan-week")];
  const others = [
    [6, 1],
    [6, 1],
    [8, 1],
    [10, 2],
  ].map(([jobs, crews], i): NamedPlan => ["Redrawn", redrawn(given[1], i + 1, jobs, crews)]);
  return maintenanceAgainstPeer([given, ...others, ["plan-week, redrawn", redrawn({ ...week, steps: 168 }, 5, 10, 1)]]);
}

export function planning(given: NamedPlan[]): string {
  const week = job("plan-week");
  const growth = [1, 3, 10].map((factor) => {
    const problem = { ...week[1], steps: factor * week[1].steps };
    const { status, first, wasmBytes, processBytes } = inFreshProcess(problem, 0);
    return [
      sizeOf(problem),
      status,
      duration(first),
      ...[wasmBytes, processBytes].map((bytes) => `${rounded(bytes / 1e6)} MB`),
    ];
  });
  const header = ["Arcs × steps", "Status", "First call", "WebAssembly memory", "Whole process"];
  return `${flowsAgainstPeer([week, ...given])}\n\n${table(header, growth)}`;
}
