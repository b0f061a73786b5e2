// A program as it could be written against the released types. It must keep compiling, so only add to it.
import type * as T from "netpde";
import { type EllipticProblem, type Problem, gradient, prepare, simulate, solve, starGraph } from "netpde";
import { type BatchItem, type BatchOptions, type BatchResult, type BatchSource, solveBatch } from "netpde/batch";
import { parseGraph, toCsv, toEpanet } from "netpde/formats";
import { readProblem, readResult } from "netpde/node";
import { solveBatchOnQueue } from "netpde/queue";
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

// Functions as values.
type Solved = Awaited<ReturnType<typeof solve>>;
export const routed = (result: Solved): number => (result.kind === "supply" ? result.routing.length : result.nodes);
export const wrapped = (...args: Parameters<typeof solve>): ReturnType<typeof solve> => solve(...args);
export const balance = (simulation: Awaited<ReturnType<typeof simulate>>): number => simulation.balance.entered;
export const prices = (slopes: Awaited<ReturnType<typeof gradient>>): number => slopes.queuePrice.length;
export const reread: (path: string) => Promise<Problem> = readProblem;
export const kindOfFile = (file: Awaited<ReturnType<typeof readProblem>>): string => file.kind;
export const many = await Promise.all([read, problem].map((own) => solve(own)));

// Generic callers, and kinds that are given.
export function solveOne<Kind extends Problem["kind"]>(given: Problem & { kind: Kind }): Promise<T.Result<Kind>> {
  return solve<Kind>(given);
}
export async function solveOwn<Given extends T.DiffusionProblem>(given: Given): Promise<number> {
  return (await solve(given)).state[0];
}
export function simulateOne<Kind extends "elliptic" | "parabolic">(
  given: T.DiffusionProblem & { kind: Kind },
): Promise<T.DiffusionSimulation<Kind>> {
  return simulate<Kind>(given, [1]);
}
export function slopesOf<Kind extends "elliptic" | "parabolic">(
  given: T.DiffusionProblem & { kind: Kind },
): Promise<T.DiffusionGradient<Kind>> {
  return gradient<Kind>(given, [1]);
}
export function prepareOne<Kind extends "elliptic" | "parabolic">(
  given: T.DiffusionProblem & { kind: Kind },
): Promise<T.Prepared<Kind>> {
  return prepare<Kind>(given);
}
declare const line: T.SupplyProblem, either: T.DiffusionProblem, plant: T.PlannedProblem;
numbers.push((await solve<"supply">(line)).dt, (await solve<"elliptic">(problem)).controls[0].value);
numbers.push(
  (await simulate(line)).dt,
  (await simulate(line, supply)).dt,
  (await simulate(plant, week)).violations.length,
);
numbers.push((await gradient(line, supply, { smoothing: 0.1 })).capacity[0].value, (await gradient(line)).objective);
numbers.push((await simulate(either, [1])).stateAt("hub"), (await gradient(either, [1])).gradient.length);
export const prepared: T.Prepared = await prepare(either);
export const merged: T.DiffusionSimulation<"elliptic" | "parabolic"> = prepared.simulate([1]);

// Problems that were parsed without a type.
numbers.push((await solve(JSON.parse("{}"))).objective, (await simulate(JSON.parse("{}"), [1])).stateAt(0));
numbers.push((await gradient(JSON.parse("{}"), [1])).gradient.length);

// What is deprecated now.
const field: T.Field = (edge) => steady.stateAt({ edge: edge.index, x: 0 }) + steady.stateAlong(edge.index).x[0];
export const info: T.EdgeInfo = { index: 0, id: 0, from: 0, to: 1, length: Number(field) };
export const at = (place: T.Place, edge: T.Id): number => heat.stateAt(place, 0) + heat.adjointAlong(edge).x[0];
numbers.push(doses.adjoint[0], doses.adjointAt(0), doses.stateAlong(0).x[0], (await readResult("r.json")).objective);

// Batches.
declare const source: BatchSource, options: BatchOptions;
for await (const item of solveBatch(source, options)) {
  const [whole, result]: [BatchItem, BatchResult | undefined] = [item, item.result];
  numbers.push(whole.index, result?.kind === "supply" ? result.routing.length : (result?.stateAt(0) ?? 0));
}
for await (const { result } of solveBatch([read])) if (result?.kind === "supply") numbers.push(result.routing.length);
for await (const { result } of solveBatch({ problem: plant, variations: [{ crews: 1 }] }))
  numbers.push(result?.orders.length ?? 0);
for await (const item of solveBatchOnQueue(source, { redis: "" })) {
  const saved: T.SavedResult | undefined = item.result;
  numbers.push(saved?.version ?? 0);
}

// A package that writes its own declarations must be able to name these types.
export const simulation = await simulate(problem, [1]);
export const planned = await solve(plant);

numbers.push(
  (await simulate(JSON.parse("{}"), supply)).balance.entered,
  (await simulate(JSON.parse("{}"), week)).violations.length,
);
export const answers = [
  await simulate(either, [1]),
  await gradient(either, [1]),
  await solve(either),
  await prepare(either),
];
export const collected = [solveBatch(source), solveBatch([read])];

// Keys that also take series can still be read as numbers.
export const limits: (number | undefined)[] = [
  problem.lower,
  water.price,
  problem.fixed?.hub,
  water.stateBounds?.[0].upper,
];
