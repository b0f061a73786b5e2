// A network with its flows, from either source. It holds whatever no change to a prepared problem can alter.
import type { Wasm } from "../../../pkg/core.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import type { FlatGraph } from "../../graph/flat.js";

export interface Water {
  isInline: boolean;
  graph: FlatGraph;
  /** In metres and seconds, with the source's own reactions. Inline flows have no reservoirs of their own. */
  network: Omit<Wasm.FlowNetwork, "controls">;
  /** For each vertex, the source's concentration at time 0. */
  initial: (number | undefined)[];
  sources: GivenSource[];
  /** The junctions that have a demand above 0 at some time. */
  taps: Uint32Array;
  /** Why the source's own reactions cannot be used. */
  oddReactions?: string;
  /** A doubt about `initial`, where it is used. */
  oddInitial?: string;
  warnings: string[];
  /** Where it goes on from an earlier state: the concentration at each vertex then, and the time. */
  earlier?: number[];
  began?: number;
}

/** A source of an EPANET model, with its strength in mg/L or g/s. */
export interface GivenSource {
  vertex: number;
  type: "CONCEN" | "MASS" | "SETPOINT" | "FLOWPACED";
  series: Wasm.Series;
}

export interface Grid {
  horizon: number;
  steps: number;
  /** So many scenarios share the limits of size. */
  scenarios?: number;
}

export const constant = (value: number): Wasm.Series => ({
  ends: Float64Array.of(Infinity),
  values: Float64Array.of(value),
});

/** `parts` is the number of pipes or of vertices, whichever is greater. */
export function checkSize(parts: number, { steps, scenarios = 1 }: Grid): void {
  checkLimit(
    "steps",
    parts * steps * scenarios,
    LIMITS.pipeSteps,
    `pipes × steps${scenarios > 1 ? " × scenarios" : ""}`,
    "Use fewer steps or a smaller network.",
  );
}
