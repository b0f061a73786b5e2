// A checked planned problem as flat arrays, ready for Rust.
import type { Wasm } from "../../../pkg/mip.js";
import { invalid, show } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { Schedules } from "../arcs/schedules.js";
import { type Topology, inflowInput, readTopology } from "../arcs/topology.js";
import type { SupplyUnits } from "../arcs/types.js";
import type { Order, PlannedProblem } from "./types.js";

export interface PlannedModel extends Topology {
  steps: number;
  dt: number;
  buffers: number[];
  /** The positions of the arcs with maintenance. */
  maintained: number[];
  sources: string[];
  orders: Order[];
  limits: Wasm.Limits;
  warnings: string[];
  units?: SupplyUnits;
  /** For each arc, the times between which its maintenance must lie. */
  windows: [number, number][];
  input: Wasm.PlannedInput;
}

function orderInput({ orders = [], objective }: PlannedProblem, { vertices, leaving }: Topology): Float64Array {
  if (orders.length > 0 && objective.backlog === undefined)
    throw invalid("objective.backlog", "is missing. Give the cost per unit of time of a part that is late.");
  const numbers = orders.flatMap(({ vertex, due, quantity }, o) => {
    const path = `orders[${String(o)}].vertex`;
    const v = vertices.require(vertex, path, "vertex");
    if (leaving[v].length > 0)
      throw invalid(path, `arcs leave vertex ${show(vertex)}. Add an arc from it to a new vertex, and order there.`);
    return [v, due, quantity];
  });
  return new Float64Array(numbers);
}

function warnPastHorizon({ orders = [], network, horizon }: PlannedProblem): string[] {
  const isPast = (time = 0): boolean => time > horizon * (1 + 1e-12);
  const [later, open] = [
    orders.filter(({ due }) => isPast(due)),
    network.arcs.find((arc) => isPast(arc.maintenance?.latest)),
  ];
  return [
    later.length > 0 &&
      `Orders that are due after the horizon ${show(horizon)} are not planned for: ${String(later.length)}, the first at time ${show(later[0].due)}.`,
    open && `The maintenance of arc ${show(open.id)} may end after the horizon, but is planned to end within it.`,
  ].filter((warning) => typeof warning === "string");
}

/** Takes a validated problem. */
export function buildPlannedModel(problem: PlannedProblem): PlannedModel {
  const { network, horizon, steps, inflow = {}, crews = Infinity, objective } = problem;
  const [topology, schedules] = [readTopology(network.arcs), new Schedules()];
  const { vertices, from, to } = topology;
  checkLimit("steps", steps, LIMITS.steps, "steps", "Use fewer.");
  const places = Math.max(network.arcs.length, vertices.ids.length / 2) * steps;
  checkLimit("steps", places, LIMITS.plannedArcSteps, "arcs × steps", "Use fewer steps, or a shorter horizon.");
  const numbers = network.arcs.flatMap((arc, e) => {
    const { capacity = Infinity, length = 1, velocity = 1, buffer = Infinity, stock = 0, cost = 0, maintenance } = arc;
    schedules.add(capacity, () => `network.arcs[${String(e)}].capacity`);
    const { duration = -1, earliest = 0, latest = horizon } = maintenance ?? {};
    return [length / velocity, buffer, stock, cost, duration, earliest, latest];
  });
  const sources = inflowInput(inflow, topology, schedules);
  const { tolerance, maxIterations, timeLimit } = problem.solver ?? {};
  return {
    ...topology,
    steps,
    dt: horizon / steps,
    buffers: network.arcs.map(({ buffer = Infinity }) => buffer),
    maintained: network.arcs.flatMap((arc, e) => (arc.maintenance ? [e] : [])),
    sources: Object.keys(inflow),
    orders: (problem.orders ?? []).map(({ vertex, due, quantity }) => ({ vertex, due, quantity })),
    limits: { tolerance, maxIterations, timeLimit },
    warnings: warnPastHorizon(problem),
    units: problem.units && { ...problem.units },
    windows: network.arcs.map(({ maintenance: own }) => [
      own?.earliest ?? 0,
      Math.min(own?.latest ?? horizon, horizon),
    ]),
    input: {
      horizon,
      steps,
      vertices: vertices.ids.length,
      from,
      to,
      arcNumbers: new Float64Array(numbers),
      sources,
      orders: orderInput(problem, topology),
      schedules: schedules.message(),
      holding: objective.holding ?? 0,
      backlog: objective.backlog ?? 0,
      crews: Math.min(crews, network.arcs.length),
    },
  };
}
