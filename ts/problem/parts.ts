// The one rule for what a change to a diffusion problem leaves standing.
import type { ParabolicProblem } from "./types.js";

/**
 * - `operator`: the factorisation depends on it, so a prepared problem cannot change it.
 * - `held`: it keeps the factorisation while it names the same vertices.
 * - `data`: it keeps the factorisation, but takes a pass over the mesh.
 * - `cost`: it keeps everything.
 */
const PART_OF = {
  $schema: "operator",
  version: "operator",
  kind: "operator",
  graph: "operator",
  mesh: "operator",
  diffusion: "operator",
  reaction: "operator",
  horizon: "operator",
  steps: "operator",
  controls: "held",
  fixed: "held",
  source: "data",
  target: "data",
  initial: "data",
  sourceSchedule: "data",
  targetSchedule: "data",
  beta: "cost",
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

export function isChangeable(key: string): key is ChangeableKey {
  return partOf(key) !== "operator";
}
