// The problems of transport.
import type { Edge, Graph, Vertex } from "../../graph/types.js";
import type { SolverLimits, TimeSeries, Versioned } from "../../problem/types.js";
import type { Control, ControlKeys, ScenarioLabel, WarmStart, WithNumbers, WithSeries } from "../control/types.js";

/** A pipe or a reach. */
export interface FlowEdge extends Pick<Edge, "from" | "to" | "id" | "length" | "geometry"> {
  /** The water that it holds, in m³. A pump or a valve has 0. */
  volume: number;
  /** The flow through it in m³/s. Below 0, it runs from `to` to `from`. */
  flow: TimeSeries;
}

/** A junction or a tank of a network with given flows. */
export interface FlowVertex extends Pick<Vertex, "id" | "x" | "y" | "z"> {
  /** Makes it a tank, which holds so many m³ at time 0. By default it is a junction. */
  volume?: number;
  /** What leaves the network there, in m³/s. Below 0, clean water enters. Default 0. */
  demand?: TimeSeries;
  /** Its concentration at time 0, in mg/L. By default the problem's `initial`. */
  initial?: number;
}

/** A network whose flows another program computed. Its reservoirs are the vertices in the problem's `fixed`. */
export interface FlowGraph extends Pick<Graph, "geographic" | "crs"> {
  /** The pipes or reaches. */
  edges: readonly FlowEdge[];
  /** The vertices that have a demand, a volume or coordinates. By default none is listed. */
  vertices?: readonly FlowVertex[];
}

/** The keys that a scenario may replace. */
export const SCENARIO_KEYS = ["graph", "demandFactor", "reaction", "initial", "fixed", "sensors"] as const;

/** The problem with the keys that it gives replaced. Its graph must have the same vertex ids. */
type Scenario<Forms extends WithSeries> = ScenarioLabel &
  Partial<Pick<TransportProblem<Forms>, (typeof SCENARIO_KEYS)[number]>>;

/** A substance that the flows of a network carry. Times are in s, concentrations in mg/L and doses in g/s. */
export interface TransportProblem<Forms extends WithSeries = WithNumbers> extends Versioned, ControlKeys<Forms> {
  /** Selects transport by given flows. */
  kind: "transport";
  /** The text of an EPANET input file, or volumes and flows. A problem needs it, and a scenario may replace it. */
  graph:
    | {
        /** The text of an EPANET input file. */
        inp: string;
      }
    | FlowGraph;
  /** The end time, in s. */
  horizon: number;
  /** The number of equal steps up to the horizon. Steps of 300 s suit most water networks. */
  steps: number;
  /** The rate of first-order decay, in 1/s. By default an EPANET model's own reactions hold, or none. */
  reaction?: number;
  /**
   * The concentration at time 0 at all vertices but the reservoirs, in mg/L, or an earlier result or its snapshot. By default the
   * model's values, or 0.
   */
  initial?: number | Forms["start"];
  /** Multiplies all demands of an EPANET model. Default 1. */
  demandFactor?: number;
  /** Variants of the problem that share the doses. By default it has none. */
  scenarios?: readonly Scenario<Forms>[];
  /** The concentrations of reservoirs by id, in mg/L. By default the model's values. */
  fixed?: Readonly<Record<string, Forms["value"]>>;
  /**
   * The vertices where doses enter, in g/s. A dose is added to the water that leaves its vertex. Only `solve` needs
   * them.
   */
  controls?: readonly Control<Forms>[];
  /** The limits of the solve. The defaults suit most problems. */
  solver?: SolverLimits &
    WarmStart & {
      /** Both names run the same method. Default `"auto"`. */
      method?: "auto" | "cg";
    };
}

/** A transport problem in all the forms that its keys take. */
export type TransportStatement = TransportProblem<WithSeries>;

/** The keys that a prepared problem cannot change, since its hydraulics depend on them. */
export const HYDRAULIC_KEYS = [
  "$schema",
  "version",
  "kind",
  "graph",
  "horizon",
  "steps",
  "demandFactor",
  "scenarios",
] as const;

/** Keys that replace those of a prepared transport problem. */
export type TransportChanges<Forms extends WithSeries> = Partial<
  Omit<TransportProblem<Forms>, (typeof HYDRAULIC_KEYS)[number]>
>;
