import { type EllipticProblem, type Problem, gradient, prepare, solve, starGraph } from "netpde";
import { solveBatch } from "netpde/batch";
import { parseGraph, toCsv, toEpanet } from "netpde/formats";
import { readProblem } from "netpde/node";
import { plotNetwork } from "netpde/plot";

const problem: EllipticProblem = { kind: "elliptic", graph: starGraph(3), controls: ["hub"], beta: 1 };
const steady = await solve({ ...problem, target: (edge, x) => x / edge.length });
const heat = await solve({ ...problem, kind: "parabolic", horizon: 1, steps: 2, graph: parseGraph("a b").graph });
const supply = await solve({
  kind: "supply",
  network: { arcs: [{ id: 1, from: 0, to: 1, capacity: 1 }] },
  inflow: { 0: 1 },
  horizon: 1,
  objective: { kind: "inventory" },
});
const read: Problem = await readProblem("problem.json");
const unknownKind = await solve(read);

export const numbers: number[] = [
  steady.controls[0].value,
  heat.controls[0].values[0],
  supply.routing[0].values[0],
  unknownKind.kind === "supply" ? unknownKind.steps : unknownKind.state[0],
  (await (await prepare(problem)).solve({ beta: 2 })).controls[0].value,
  (await gradient(problem, [1])).gradient[0],
];
const water = await readProblem<"transport">("dosing.json");
const doses = await (await prepare(water)).solve({ reaction: 1e-5 });
numbers.push(doses.controls[0].values[0], (await solve(water)).times[0]);
export const plan: string[] = [await toEpanet(water, doses), toCsv(doses), plotNetwork(doses)];
export const texts: string[] = [toCsv(steady), plotNetwork(heat), plotNetwork(supply)];

for await (const item of solveBatch({ problem, variations: [{ beta: 2 }] })) {
  if (item.error) texts.push(item.error.code);
  else numbers.push(item.result.objective);
}

const wells = await solve({ ...problem, controls: [1, 2].map((vertex) => ({ vertex, kind: "flux" })) });
const lastForm: (given: Problem) => ReturnType<typeof solve> = solve;
const week = await solve(await readProblem("week.json", { kind: "planned" }));
numbers.push(wells.controls[0].flux, (await lastForm(read)).iterations, week.orders[0].short);

// @ts-expect-error An elliptic control has one value.
numbers.push(steady.controls[0].values[0]);
// @ts-expect-error A supply result has no state.
numbers.push(supply.state[0]);
// @ts-expect-error A parabolic problem needs its horizon.
await solve({ ...problem, kind: "parabolic", steps: 2 });
