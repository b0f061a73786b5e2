// The problems of diffusion.
import type { Field, Fields, Graph } from "../../graph/types.js";
import type { SolverLimits, Units, Versioned } from "../../problem/types.js";
import type { Control, ControlKeys, ScenarioLabel, WarmStart, WithNumbers, WithSeries } from "../control/types.js";

/** The terms of the equation at one vertex: a tank, a leak to the outside, a well. Each is 0 by default. */
export interface Lumped<Forms extends WithSeries = WithNumbers> {
  /** What it stores for each unit of the state, in flux × time / state: a tank's area. Default 0. */
  storage?: number;
  /** What it loses for each unit of the state, in flux / state: a leak's conductance. Default 0. */
  reaction?: number;
  /** The flux that enters there. Default 0. */
  source?: Forms["value"];
}

/**
 * How edges are divided. `"exact"` is the continuous solution of an elliptic problem with constant data on each edge.
 */
export type Mesh =
  | {
      /** The number of equal elements on each edge. */
      intervals: number;
    }
  | {
      /** The greatest length of an element, in the unit of the edges' lengths. */
      maxStep: number;
    }
  | "exact";

/** How a diffusion problem is solved. */
export interface DiffusionSolver extends SolverLimits, WarmStart {
  /** `auto`, the default, runs `cg`, which is the fastest. `minres` and `gmres` are the first paper's methods. */
  method?: "auto" | "cg" | "minres" | "gmres";
  /** The Schur complement approximation of `minres` and `gmres`. Default `S2`. */
  preconditioner?: "S1" | "S2" | "S3" | "none";
  /** The restart length of `gmres`. By default 300, or as many vectors as fit in 2 GB. */
  restart?: number;
}

interface DiffusionBase<Forms extends WithSeries> extends Versioned, Fields, ControlKeys<Forms> {
  /** The network, which a problem needs and a scenario may replace. A problem file may name a network file instead. */
  graph: Graph;
  /** How the edges are divided. By default they are refined until the answer is right to 1e-3. */
  mesh?: Mesh;
  /** The vertices whose values or fluxes the solver chooses. Only `solve` needs them. */
  controls: readonly Control<Forms>[];
  /** The state at vertices where it is given, by vertex id. By default there are none. */
  fixed?: Readonly<Record<string, Forms["value"]>>;
  /** Tanks, leaks and sources at single vertices, by vertex id. By default there are none. */
  lumped?: Readonly<Record<string, Lumped<Forms>>>;
  /** The cost of moving a control, for the controls without their own, in cost / control². It is at least 0, and `solve` needs it. */
  beta: number;
  /** The method and its limits. The defaults suit most problems. */
  solver?: DiffusionSolver;
  /** Labels for pictures. By default those of the graph, if it has any. */
  units?: Units;
}

/** The keys that a scenario may replace. */
export const SCENARIO_KEYS = [
  "graph",
  "diffusion",
  "reaction",
  "storage",
  "weight",
  "source",
  "target",
  "fixed",
  "lumped",
  "sensors",
  "initial",
  "sourceSchedule",
  "targetSchedule",
] as const;

/** The problem with the keys that it gives replaced. Its graph must have the same vertex ids. */
type Scenario<Whole> = ScenarioLabel & Partial<Pick<Whole, (typeof SCENARIO_KEYS)[number] & keyof Whole>>;

/** Steady diffusion on a network: which values or fluxes at a few vertices bring the state closest to its target. */
export interface EllipticProblem<Forms extends WithSeries = WithNumbers> extends DiffusionBase<Forms> {
  /** Selects steady diffusion. */
  kind: "elliptic";
  /** Variants of the problem that share the controls. By default it has none. */
  scenarios?: readonly Scenario<EllipticProblem<Forms>>[];
}

/** Diffusion over time, with controls that may change from step to step. */
export interface ParabolicProblem<Forms extends WithSeries = WithNumbers> extends DiffusionBase<Forms> {
  /** Selects diffusion over time. */
  kind: "parabolic";
  /** The end time, in any unit that `storage` uses too. The problem starts at time 0. */
  horizon: number;
  /** The number of equal steps up to the horizon. */
  steps: number;
  /** The order of the steps. 1, the default, is backward Euler. 2 is more accurate, and takes three times the work. */
  timeOrder?: 1 | 2;
  /** The state at time 0: a field, or an earlier result or its snapshot. By default the graph's `rest`, or 0. */
  initial?: Field | Forms["start"];
  /** Makes the state at time 0 the one at the horizon, in place of `initial`. Default false. */
  periodic?: boolean;
  /** Variants of the problem that share the controls. By default it has none. */
  scenarios?: readonly Scenario<ParabolicProblem<Forms>>[];
  /** A factor over time that multiplies `source` and the lumped sources. Default 1. */
  sourceSchedule?: Forms["factor"];
  /** A factor over time that multiplies `target`, but no sensor's target. Default 1. */
  targetSchedule?: Forms["factor"];
}

/** A diffusion problem, steady or over time. */
export type DiffusionProblem<Forms extends WithSeries = WithNumbers> = EllipticProblem<Forms> | ParabolicProblem<Forms>;

type WithoutNeeds<Whole extends DiffusionProblem<WithSeries>> = Omit<Whole, "beta" | "controls"> &
  Partial<Pick<Whole, "beta" | "controls">>;

/** A diffusion problem that may leave out `beta` and `controls`. */
export type DiffusionStatement<Whole extends DiffusionProblem<WithSeries> = DiffusionProblem<WithSeries>> =
  Whole extends unknown ? WithoutNeeds<Whole> : never;

/** The keys that a prepared problem cannot change, since its factorisation depends on them. */
export const OPERATOR_KEYS = [
  "$schema",
  "version",
  "kind",
  "graph",
  "units",
  "mesh",
  "diffusion",
  "reaction",
  "storage",
  "weight",
  "timeOrder",
  "horizon",
  "steps",
  "periodic",
  "scenarios",
] as const;

/** Keys that replace those of a prepared diffusion problem. */
export type DiffusionChanges<Whole extends DiffusionProblem<WithSeries>> = Partial<
  Omit<Whole, (typeof OPERATOR_KEYS)[number]>
>;
