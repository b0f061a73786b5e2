// What problems of all kinds share. The schemas are checked against these types, and the JSON Schema takes their comments.

/** The name of a vertex, an edge or an arc. `7` and `"7"` are the same id. */
export type Id = string | number;

/** A constant, or pieces in rising order. At time t it is the first piece with t ≤ `until`, and 0 after the last. */
export type Schedule =
  | number
  | readonly {
      /** The time up to which this piece holds, in the unit of the horizon. */
      until: number;
      /** The value during this piece. */
      value: number;
    }[];

/** The names of the units in which a problem is stated. They label pictures, and nothing is converted. */
export interface Units {
  /** Of the horizon and all other times, such as `"day"`. By default there is no label. */
  time?: string;
  /** Of the state and of value controls, such as `"m"`. By default there is no label. */
  state?: string;
  /** Of fluxes and flux controls, such as `"m³/day"`. By default there is no label. */
  flux?: string;
}

/** A number, a schedule, or one number a step. */
export type TimeSeries = Schedule | readonly number[] | Float64Array;

/** A schedule that starts again after each period, such as a daily tariff. */
export interface RepeatingSchedule {
  /** The period, in the unit of the horizon. */
  every: number;
  /** The values within one period, with times from its start. */
  pieces: Schedule;
}

/** A value that may change from step to step. A step takes the value at its end. */
export type Series = TimeSeries | RepeatingSchedule;

/** When a solve ends. */
export interface SolverLimits {
  /**
   * The relative accuracy that `optimal` needs. By default 1e-10 for a steady problem, 1e-8 over time, 1e-7 for
   * `minres` and `gmres`, 1e-4 for `adjoint`, and 1e-6 for the other supply methods.
   */
  tolerance?: number;
  /**
   * The solve stops after this many. By default 10,000 for diffusion and transport, 2,000 for `minres` and `gmres`,
   * 200,000 for `adjoint`, 1,000 for `steepest` and 100,000 for `mip`.
   */
  maxIterations?: number;
  /**
   * The solve stops after this many seconds. By default there is no limit, except that proving a supply plan ends
   * after 10 s with `auto` or 300 s with `mip`, and scheduling a planned problem's maintenance after 50 s.
   */
  timeLimit?: number;
}

export interface Versioned {
  /** The address of the JSON Schema, which lets editors complete the file. By default there is none. */
  $schema?: string;
  /** The version of the file format. Default 1. */
  version?: 1;
}

/**
 * How a solve ended. `optimal` and `infeasible` are proved. `local` is a good answer without a proof. `stopped` means
 * that a limit came first.
 */
export type Status = "optimal" | "local" | "stopped" | "infeasible";

/** Why a solve is `stopped`: its time limit, its limit on iterations, `onProgress`, or a method that could get no further. */
export type StopReason = "time" | "iterations" | "interrupted" | "round-off";

/** What `onProgress` hears. */
export interface Progress {
  /** Counted from 1. It is 0 before the first iteration. */
  iteration: number;
  /** The entry that this iteration adds to the result's `history`. It is `Infinity` before the first. */
  value: number;
}

/** Ways to follow and to end one solve. Its settings stand in the problem's `solver`. */
export interface SolveOptions {
  /** Called at each iteration, and with the same figures every 0.2 s between two. Returning `false` ends the solve as `stopped`. */
  onProgress?: (progress: Progress) => unknown;
  /** Checked before the solve and all through it. A solve blocks its thread: see `solveBatch` to abort from outside. */
  signal?: AbortSignal;
}
