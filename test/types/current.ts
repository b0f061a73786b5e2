// What the types promise today. Each line that is marked as deprecated must be struck through, and no other.
import type * as T from "netpde";
import { gradient, prepare, simulate, solve } from "netpde";
import { createPool, solveBatch } from "netpde/batch";
import { parseProblem, parseResult } from "netpde/formats";
import { readProblem, readResult } from "netpde/node";
import { solveBatchOnQueue } from "netpde/queue";

type Same<A, B> = [A] extends [B] ? ([B] extends [A] ? (0 extends 1 & A ? false : true) : false) : false;
/** It compiles only if the value has exactly this type. */
declare function exactly<Wanted>(): <Found>(
  value: Found,
  ...wrong: Same<Found, Wanted> extends true ? [] : [never]
) => void;
declare const rod: T.EllipticProblem, water: T.TransportProblem, plant: T.PlannedProblem, line: T.SupplyProblem;

const any = await readProblem("problem.json", { kind: "any" });
exactly<T.EveryProblem>()(any);
exactly<T.EveryProblem>()((await parseProblem("", { kind: "any" })).problem);
exactly<T.SavedResult<T.ProblemName>>()(await readResult("result.json", { kind: "any" }));
exactly<T.SavedResult<"planned">>()(parseResult("", { kind: "planned" }));
export const every = await solve(any);
exactly<T.EveryResult>()(every);
// @ts-expect-error A planned result has no routing.
if (every.kind === "supply") void every.routing;
if (every.kind === "supply" && !("model" in every)) exactly<T.SupplyResult>()(every);
exactly<T.PlannedResult>()(await solve(plant));
exactly<T.PlannedResult>()(await solve({ ...plant, objective: { kind: "cost", holding: 1 } }));
exactly<T.PlannedResult | T.EllipticResult>()(await solve(Math.random() < 0.5 ? plant : rod));
exactly<T.PlannedResult | T.SupplyResult>()(await solve(Math.random() < 0.5 ? plant : line));
exactly<T.PlannedSimulation>()(await simulate(plant, { arcs: [] }));
// @ts-expect-error A supply network takes decisions.
await simulate(line, [1]);
// @ts-expect-error The planned model has no gradient.
await gradient(plant);
// @ts-expect-error The mesh cannot change.
await (await prepare(rod)).solve({ mesh: "exact" });

for await (const { result } of solveBatch([rod])) exactly<T.EllipticResult | undefined>()(result);
for await (const { result } of solveBatch([any])) exactly<T.EveryResult | undefined>()(result);
for await (const { result } of solveBatch({ problem: water, variations: [{ steps: 4 }] }))
  exactly<T.TransportResult | undefined>()(result);
for await (const { result } of solveBatchOnQueue([water], { redis: "" }))
  exactly<T.SavedResult<"transport"> | undefined>()(result);
for await (const { result } of solveBatch([rod], { select: ["objective", "vertices"] })) {
  exactly<number | undefined>()(result?.vertices[0].state);
  exactly<T.Status | undefined>()(result?.status);
  // @ts-expect-error It was not selected.
  void result?.controls;
}
for await (const { result } of solveBatchOnQueue([rod], { redis: "", select: ["state"] }))
  exactly<number[] | undefined>()(result?.state);

const pool = createPool({ workers: 2 });
export const whole = await pool.solve(rod, { onProgress: ({ iteration }) => iteration < 5 });
exactly<T.EllipticResult>()(whole);
export const some = await pool.solve(water, { select: ["controls"] });
exactly<number[]>()(some.controls[0].values);
export const later = (): Promise<T.EveryResult> => pool.solve(any, {});
exactly<T.PlannedResult>()(await pool.prepare(plant).solve({ crews: 1 }));
// @ts-expect-error No result has this member.
await pool.solve(rod, { select: ["objectiv"] });

export const doses = await solve(water);
export const replayed = await simulate(water, [1]);
doses.stateAt("tap", 0);
void doses.adjoint; // deprecated
void replayed.adjoint; // deprecated
void (await (await prepare(water)).solve()).adjoint; // deprecated
doses.stateAt({ edge: 0, x: 0 }); // deprecated
doses.stateAlong(0); // deprecated
void whole.adjoint;
export const field: T.Field = (edge) => {
  whole.stateAt({ edge: edge.index, x: 0 }); // deprecated
  whole.stateAlong(edge.index); // deprecated
  return whole.stateAt({ edge: edge.id, x: 0 }) + whole.stateAt({ edge: 3, x: 0 }) + [1, 2][edge.index];
};
await readProblem("problem.json"); // deprecated
await readProblem<"transport">("problem.json"); // deprecated
await parseProblem(""); // deprecated
await readResult("result.json"); // deprecated

const tariff: T.Series = { every: 24, pieces: [{ until: 8, value: 1 }] };
const operated: T.TransportProblem<T.WithSeries> = {
  ...water,
  price: tariff,
  stateBounds: [{ vertices: "taps", lower: [0, 1], penalty: 1 }],
};
exactly<T.Miss[] | undefined>()((await solve(operated)).misses);
exactly<T.TransportResult>()(await (await prepare(water)).solve({ upper: tariff, ramp: 1 }));
exactly<T.ParabolicResult>()(await solve({ ...rod, kind: "parabolic", horizon: 1, steps: 2, fixed: { 0: tariff } }));
exactly<number | undefined>()(water.price);
