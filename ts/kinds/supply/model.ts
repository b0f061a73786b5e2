// A checked supply problem as flat arrays, ready for Rust.
import type { Wasm } from "../../../pkg/core.js";
import type { Id, Schedule } from "../../problem/types.js";
import { core } from "../../runtime/modules.js";
import { Schedules } from "../arcs/schedules.js";
import { type Topology, inflowInput, isFree, readTopology } from "../arcs/topology.js";
import { objectiveInput } from "./objective.js";
import type { ArcHistory, SupplySimulation } from "./results.js";
import { checkTimeGrid } from "./time-grid.js";
import type { SupplyProblem, SupplySolver } from "./types.js";

/** The problem before its time grid. */
export interface StatedSupply extends Topology {
  switched: number[];
  sources: { vertex: Id; free: boolean }[];
  hasBuffers: boolean;
  isLinear: boolean;
  solver: SupplySolver;
  /** What a result repeats of the problem, so that it can be drawn alone. */
  echo: Pick<SupplySimulation, "units" | "demands"> & { arcs: Pick<ArcHistory, "capacity" | "buffer">[] };
  input: Wasm.SupplyInput;
}

export interface SupplyModel extends StatedSupply {
  steps: number;
  dt: number;
  epsilon: number;
  /** The arcs with maintenance, and the steps that it takes. */
  maintained: { e: number; pause: number }[];
  /** Whether it has decisions that descent cannot make. */
  needsMip: boolean;
}

function echoOf({ network, objective, units }: SupplyProblem): StatedSupply["echo"] {
  const copy = (own: Schedule): Schedule => (typeof own === "number" ? own : own.map((piece) => ({ ...piece })));
  const demands = (objective.kind === "sum" ? objective.terms : [objective]).flatMap((term) =>
    term.kind === "tracking" ? { arcs: [...term.arcs], demand: copy(term.demand) } : [],
  );
  return {
    arcs: network.arcs.map(({ capacity, buffer }) => ({
      capacity: copy(capacity),
      ...(buffer !== undefined && { buffer }),
    })),
    ...(demands.length > 0 && { demands }),
    ...(units && { units: { ...units } }),
  };
}

function readProblem(problem: SupplyProblem): StatedSupply {
  const { network, horizon, steps, epsilon, cells = 1 } = problem;
  const [topology, schedules, numbers] = [readTopology(network.arcs), new Schedules(), [] as number[]];
  const { arcs, vertices, from, to } = topology;
  network.arcs.forEach((arc, e) => {
    schedules.add(arc.capacity, () => `network.arcs[${String(e)}].capacity`);
    const { length = 1, velocity = 1, buffer = Infinity, maintenance, switching } = arc;
    numbers.push(length, velocity, buffer, maintenance?.duration ?? 0);
    numbers.push(switching ? (switching.minUp ?? 0) : -1, switching?.minDown ?? 0, switching?.runningCost ?? 0);
  });
  const [sources, objective] = [
    inflowInput(problem.inflow, topology, schedules),
    objectiveInput(problem.objective, arcs, schedules),
  ];
  return {
    ...topology,
    switched: network.arcs.flatMap((arc, e) => (arc.switching ? [e] : [])),
    sources: Object.entries(problem.inflow).map(([vertex, given]) => ({ vertex, free: isFree(given) })),
    hasBuffers: network.arcs.some((arc) => arc.buffer !== undefined),
    isLinear: objective.squaredInventory === 0 && objective.tracking.length === 0,
    solver: { ...problem.solver },
    echo: echoOf(problem),
    input: {
      vertices: vertices.ids.length,
      arcs: { from, to, numbers: new Float64Array(numbers) },
      sources,
      objective,
      schedules: schedules.message(),
      horizon,
      steps,
      epsilon,
      cells,
    },
  };
}

/** Takes a validated problem, and reads all of it before its first pause. */
export async function buildSupplyModel(problem: SupplyProblem): Promise<SupplyModel> {
  const stated = readProblem(problem);
  const maintained = problem.network.arcs.flatMap((arc, e) => (arc.maintenance ? [e] : []));
  await core.load();
  const survey = core.instance().call((wasm) => wasm.surveySupply(stated.input));
  checkTimeGrid(stated, survey);
  const { steps, epsilon, needsMip, pauses } = survey;
  return {
    ...stated,
    steps,
    dt: stated.input.horizon / steps,
    epsilon,
    needsMip,
    maintained: maintained.map((e) => ({ e, pause: pauses[e] })),
  };
}
