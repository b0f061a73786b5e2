// The one rule for what a change to a diffusion problem leaves standing.
import type { AnyKind, ParabolicProblem } from "./types.js";

/**
 * - `operator`: the factorisation depends on it, so a prepared problem cannot change it.
 * - `held`: it keeps the factorisation while the same vertices have the same conditions.
 * - `data`: it keeps the factorisation, but takes a pass over the mesh.
 * - `cost`: it keeps everything.
 */
const PART_OF = {
  $schema: "operator",
  version: "operator",
  kind: "operator",
  graph: "operator",
  units: "operator",
  mesh: "operator",
  diffusion: "operator",
  reaction: "operator",
  storage: "operator",
  weight: "operator",
  timeOrder: "operator",
  horizon: "operator",
  steps: "operator",
  controls: "held",
  fixed: "held",
  lumped: "held",
  source: "data",
  target: "data",
  initial: "data",
  sourceSchedule: "data",
  targetSchedule: "data",
  beta: "cost",
  nominal: "cost",
  price: "cost",
  sensors: "cost",
  stateBounds: "cost",
  hold: "cost",
  choose: "cost",
  lower: "cost",
  upper: "cost",
  solver: "cost",
} as const satisfies Record<keyof ParabolicProblem, string>;

type Key = keyof typeof PART_OF;

/** The keys that a prepared problem can change. */
export type ChangeableKey = { [Own in Key]: (typeof PART_OF)[Own] extends "operator" ? never : Own }[Key];

export function partOf(key: string): (typeof PART_OF)[Key] {
  return Object.hasOwn(PART_OF, key) ? PART_OF[key as Key] : "operator";
}

/** A prepared transport problem keeps its hydraulics, which no reaction alters. */
export function isChangeable(key: string, kind: AnyKind): boolean {
  return partOf(key) !== "operator" || (kind === "transport" && key === "reaction");
}
