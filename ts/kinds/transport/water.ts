// A network with its flows, from either source. It holds whatever no change to a prepared problem can alter.
import type { Wasm } from "../../../pkg/core.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import type { FlatGraph } from "../../graph/flat.js";

export interface Water {
  isInline: boolean;
  graph: FlatGraph;
  /**
   * In metres and seconds, with the source's own reactions. Inline flows have no reservoirs of their own, and NaN
   * where they leave a rate or an ambient level to the problem.
   */
  network: Omit<Wasm.FlowNetwork, "controls" | "dosing" | "setPoints">;
  /** For each vertex, the source's value at time 0. */
  initial: (number | undefined)[];
  sources: GivenSource[];
  /** The junctions that have a demand above 0 at some time. */
  taps: Uint32Array;
  /** The line of a model that makes its reactions nonlinear. */
  nonlinear?: string;
  /** What a model's own analysis follows, and so what `initial` means. */
  follows?: "nothing" | "a chemical" | "age" | "a trace";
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
