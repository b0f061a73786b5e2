// The problems of transport.
import type { Edge, Graph, Vertex } from "../../graph/types.js";
import type { SolverLimits, TimeSeries, Versioned } from "../../problem/types.js";
import type { Control, ControlKeys, ScenarioLabel, WarmStart, WithNumbers, WithSeries } from "../control/types.js";

/** A reaction of the first order: y′ = −reaction·(y − ambient). */
interface Decay {
  /** The rate of decay here, in 1/s. By default the problem's `reaction`, or 0. */
  reaction?: number;
  /** The level that the decay draws to, such as the temperature of the ground. By default the problem's `ambient`. */
  ambient?: number;
}

/** A pipe or a reach. */
export interface FlowEdge extends Pick<Edge, "from" | "to" | "id" | "length" | "geometry">, Decay {
  /** The water that it holds, in m³. A pump or a valve has 0. */
  volume: number;
  /** The flow through it in m³/s. Below 0, it runs from `to` to `from`. */
  flow: TimeSeries;
}

/** A junction or a tank of a network with given flows. */
export interface FlowVertex extends Pick<Vertex, "id" | "x" | "y" | "z">, Decay {
  /** Makes it a tank, which holds so many m³ at time 0. By default it is a junction. */
  volume?: number;
  /** How a tank mixes: as plug flow, as a stack, or in two compartments. By default it mixes completely. */
  mixing?:
    | "fifo"
    | "lifo"
    | {
        /** The volume of the compartment that water enters and leaves, in m³. */
        zone: number;
      };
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

/** What the water carries. */
export type Substance = "chemical" | "age" | "heat";

/** An EPANET model. */
export interface EpanetModel {
  /** The text of an EPANET input file. */
  inp: string;
  /** That of the file, such as `"windows-1252"`. A plan is written in it. By default UTF-8. */
  encoding?: string;
}

/** The keys that a scenario may replace. */
export const SCENARIO_KEYS = ["graph", "demandFactor", "reaction", "ambient", "initial", "fixed", "sensors"] as const;

/** The problem with the keys that it gives replaced. Its graph must have the same vertex ids. */
type Scenario<Forms extends WithSeries> = ScenarioLabel &
  Partial<Pick<TransportProblem<Forms>, (typeof SCENARIO_KEYS)[number]>>;

/** A substance that the flows of a network carry. Times are in s, concentrations in mg/L and doses in g/s. */
export interface TransportProblem<Forms extends WithSeries = WithNumbers> extends Versioned, ControlKeys<Forms> {
  /** Selects transport by given flows. */
  kind: "transport";
  /** The text of an EPANET input file, or volumes and flows. A problem needs it, and a scenario may replace it. */
  graph: EpanetModel | FlowGraph;
  /**
   * What the state is: a concentration in mg/L, the water's age in hours, or with given flows its temperature in °C. Default
   * `"chemical"`.
   */
  substance?: Substance;
  /** The end time, in s. */
  horizon: number;
  /** The number of equal steps up to the horizon. Steps of 300 s suit most water networks. */
  steps: number;
  /** The rate of first-order decay, in 1/s. By default an EPANET model's own reactions hold, or none. */
  reaction?: number;
  /** With given flows, the level that the decay draws to. Default 0. */
  ambient?: number;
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
   * The vertices where doses enter. Each acts on the water that leaves its vertex. Only `solve` needs them.
   */
  controls?: readonly Control<Forms, Forms["dosing"]>[];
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
  "substance",
  "horizon",
  "steps",
  "demandFactor",
  "scenarios",
] as const;

/** Keys that replace those of a prepared transport problem. */
export type TransportChanges<Forms extends WithSeries> = Partial<
  Omit<TransportProblem<Forms>, (typeof HYDRAULIC_KEYS)[number]>
>;
