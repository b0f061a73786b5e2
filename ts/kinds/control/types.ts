// The keys that every problem with controls at vertices has.
import type { Start } from "./snapshot.js";
import type { Id, Schedule, Series, TimeSeries } from "../../problem/types.js";

/** A problem's type takes this argument to allow a series wherever the problem does, as in `ParabolicProblem<WithSeries>`. */
export interface WithSeries {
  /** Bounds, prices, nominal values, weights, fixed values and lumped sources. */
  value: Series;
  /** A sensor's target. */
  target: Series;
  /** `sourceSchedule` and `targetSchedule`. */
  factor: Series;
  /** The names for the vertices of a state bound. */
  group: "all" | "taps";
  /** What `initial` takes besides. */
  start: Start;
  /** The kinds of a control in transport. */
  dosing: "value" | "flux" | "paced" | "setpoint";
}

/** The default argument, with which a program can read bounds and prices as numbers. */
export interface WithNumbers {
  /** Bounds, prices, nominal values, weights, fixed values and lumped sources. */
  value: number;
  /** A sensor's target. */
  target: TimeSeries;
  /** `sourceSchedule` and `targetSchedule`. */
  factor: Schedule;
  /** The names for the vertices of a state bound. */
  group: "all";
  /** What `initial` takes besides. */
  start: never;
  /** The kinds of a control in transport. */
  dosing: "value" | "flux";
}

/** The range that a control or a state must stay in. */
export interface Bounds<Forms extends WithSeries = WithNumbers> {
  /** The least value, in the unit of what it bounds. By default there is no limit. */
  lower?: Forms["value"];
  /** The greatest value, in the unit of what it bounds. By default there is no limit. */
  upper?: Forms["value"];
}

/** A control with the value u costs ½·beta·(u − nominal)² + price·u at each step. */
export interface ControlCost<Forms extends WithSeries = WithNumbers> {
  /** The cost of moving a control, in cost / control². It is at least 0. By default a control takes the problem's. */
  beta?: number;
  /** The value that `beta` draws a control to, in the control's unit. Default 0. */
  nominal?: Forms["value"];
  /** The cost of one unit of a control, for each unit of time if the problem runs over time. In transport, that of a gram. Default 0. */
  price?: Forms["value"];
}

interface Opening {
  /**
   * What using a control costs once. The solver then either uses it or leaves it out, and its bounds must be finite. By
   * default a control takes the problem's, and is always used.
   */
  fixedCost?: number;
}

interface Ramp {
  /**
   * The most that a control may change for each unit of time: two successive values differ by at most ramp × hold × the
   * step's length. By default a control takes the problem's, and there is no limit.
   */
  ramp?: number;
}

/** What a control may say of itself. It takes the problem's bounds and costs where it has none. */
export interface ControlSettings<Forms extends WithSeries = WithNumbers, Kind = "value" | "flux">
  extends Bounds<Forms>, ControlCost<Forms>, Ramp, Opening {
  /**
   * `"value"`, the default for diffusion, holds the state there. `"flux"`, the default for transport, lets that much enter the
   * network there. In transport, `"paced"` adds so many mg/L to the water that leaves, and `"setpoint"` raises it to so many.
   */
  kind?: Kind;
}

/** A vertex, the vertex nearest to a point, or every leaf that is not yet a control or fixed. */
export type Control<Forms extends WithSeries = WithNumbers, Kind = "value" | "flux"> =
  | Id
  | (ControlSettings<Forms, Kind> &
      (
        | {
            /** The id of the vertex where it acts. */
            vertex: Id;
          }
        | {
            /** Takes the vertex that is nearest to this point. */
            nearest: {
              /** In the graph's coordinates: the longitude, if they are geographic. */
              x: number;
              /** In the graph's coordinates: the latitude, if they are geographic. */
              y: number;
            };
          }
        | {
            /** Takes every vertex that has one edge, and is neither fixed nor listed as a control. */
            all: "leaves";
          }
      ));

/** A vertex with a target of its own. With the state y there, it costs ½·weight·(y − target)² at each step. */
export interface Sensor<Forms extends WithSeries = WithNumbers> {
  /** The id of the vertex where it reads the state. */
  vertex: Id;
  /** The state that is wanted or was measured there, in the state's unit. */
  target: Forms["target"];
  /** The factor of its squared miss in the cost, at least 0. Default 1. */
  weight?: Forms["value"];
}

/** Bounds on the state. */
export interface StateBound<Forms extends WithSeries = WithNumbers> extends Bounds<Forms> {
  /**
   * The ids of the vertices where they hold. `"all"` is every vertex that has an edge and is not fixed. In transport,
   * `"taps"` is every junction that has a demand above 0 at some time.
   */
  vertices: readonly Id[] | Forms["group"];
  /** They hold at the steps that end at this time or later, in the unit of the horizon. Default 0. */
  from?: number;
  /** They hold at the steps that end at this time or earlier. By default the horizon. */
  until?: number;
  /** Makes them soft: each unit by which a vertex misses them costs this much for each unit of time. By default they are hard. */
  penalty?: number;
  /** They bound the state less the state at this vertex. By default they bound the state itself. */
  relativeTo?: Id;
}

/** Limits on a weighted sum of controls: a shared pipe, a licence or a budget. */
export interface ControlConstraint<Forms extends WithSeries = WithNumbers> extends Bounds<Forms> {
  /** The factor of each control in the sum, by the id of its vertex. */
  terms: Readonly<Record<string, number>>;
  /** Limits the sum's integral over the horizon, between two numbers. By default the limits hold at each step. */
  total?: boolean;
}

/** What the optimiser adds to an equation. */
export interface ControlKeys<Forms extends WithSeries = WithNumbers>
  extends Bounds<Forms>, ControlCost<Forms>, Ramp, Opening {
  /** Vertices with a target of their own. By default there are none. */
  sensors?: readonly Sensor<Forms>[];
  /** Limits that the state must keep at some vertices. By default there are none. */
  stateBounds?: readonly StateBound<Forms>[];
  /** Limits on sums of the controls. By default there are none. */
  constraints?: readonly ControlConstraint<Forms>[];
  /** Controls keep their value for this many steps. Default 1. */
  hold?: number;
  /** Controls repeat after this many steps, which is a multiple of `hold`. By default they do not repeat. */
  repeat?: number;
  /** Uses exactly this many of the controls: the best set. By default all are used. */
  choose?: number;
}

/**
 * One entry for each control, in the problem's order: a number (held at every step), a list with one value a step, or
 * an entry of a result's `controls`.
 */
export type ControlValues = ArrayLike<
  number | ArrayLike<number> | { vertex?: Id; value: number } | { vertex?: Id; values: ArrayLike<number> }
>;

/** Where the optimiser begins. */
export interface WarmStart {
  /**
   * Controls to start from, as `simulate` takes them: those of an earlier result, say. They change the time that a solve
   * takes, and not its optimum. By default it starts from 0.
   */
  start?: ControlValues;
}

/** What tells a scenario from the others, beside the keys that it replaces. */
export interface ScenarioLabel {
  /** Results and messages call it this. By default it has none. */
  name?: string;
  /** The factor of its tracking cost and its penalties. All sum to 1. By default all are equal. */
  probability?: number;
}

/** As much of a problem as the optimiser reads. A steady one has no horizon and no steps. */
export interface ControlProblem extends ControlKeys<WithSeries> {
  controls?: readonly Control<WithSeries, WithSeries["dosing"]>[];
  fixed?: Readonly<Record<string, Series>>;
  horizon?: number;
  steps?: number;
  split?: number;
  periodic?: boolean;
}
