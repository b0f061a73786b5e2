// The keys that every problem with controls at vertices has.
import type { Id, TimeSeries } from "../../problem/types.js";

/** The range that a control or a state must stay in. */
export interface Bounds {
  /** The least value, in the unit of what it bounds. By default there is no limit. */
  lower?: number;
  /** The greatest value, in the unit of what it bounds. By default there is no limit. */
  upper?: number;
}

/** A control with the value u costs ½·beta·(u − nominal)² + price·u at each step. */
export interface ControlCost {
  /** The cost of moving a control, in cost / control². It is at least 0. By default a control takes the problem's. */
  beta?: number;
  /** The value that `beta` draws a control to, in the control's unit. Default 0. */
  nominal?: number;
  /** The cost of one unit of a control, for each unit of time if the problem runs over time. Default 0. */
  price?: number;
}

/** What a control may say of itself. It takes the problem's bounds and costs where it has none. */
export interface ControlSettings extends Bounds, ControlCost {
  /** `"value"`, the default, holds the state there. `"flux"` lets that much enter the network there. */
  kind?: "value" | "flux";
}

/** A vertex, the vertex nearest to a point, or every leaf that is not yet a control or fixed. */
export type Control =
  | Id
  | (ControlSettings &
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
export interface Sensor {
  /** The id of the vertex where it reads the state. */
  vertex: Id;
  /** The state that is wanted or was measured there, in the state's unit. */
  target: TimeSeries;
  /** The factor of its squared miss in the cost, at least 0. Default 1. */
  weight?: number;
}

/** Bounds on the state. */
export interface StateBound extends Bounds {
  /** The ids of the vertices where they hold. `"all"` is every vertex that has an edge and is not fixed. */
  vertices: readonly Id[] | "all";
  /** They hold at the steps that end at this time or later, in the unit of the horizon. Default 0. */
  from?: number;
}

/** What the optimiser adds to an equation. */
export interface ControlKeys extends Bounds, ControlCost {
  /** Vertices with a target of their own. By default there are none. */
  sensors?: readonly Sensor[];
  /** Limits that the state must keep at some vertices. By default there are none. */
  stateBounds?: readonly StateBound[];
  /** Controls keep their value for this many steps. Default 1. */
  hold?: number;
  /** Uses exactly this many of the controls: the best set. By default all are used. */
  choose?: number;
}

/** As much of a problem as the optimiser reads. A steady one has no horizon and no steps. */
export interface ControlProblem extends ControlKeys {
  controls?: readonly Control[];
  fixed?: Readonly<Record<string, number>>;
  horizon?: number;
  steps?: number;
}
