// A checked supply problem as flat arrays, ready for Rust. Tables list each arc's steps in a row.
import type { Wasm } from "../../pkg/core.js";
import { invalid, show } from "../common/errors.js";
import { IdIndex } from "../problem/id-index.js";
import type { FreeInflow, Id, Schedule, SupplyProblem, SupplySolver } from "../problem/types.js";
import { core } from "../runtime/modules.js";
import { objectiveInput } from "./objective.js";
import { Schedules } from "./schedules.js";
import { checkTimeGrid } from "./time-grid.js";

/** The problem before its time grid. */
export interface StatedSupply {
  arcs: IdIndex;
  vertices: IdIndex;
  from: Uint32Array;
  to: Uint32Array;
  /** For each vertex, the arcs that leave it. */
  leaving: number[][];
  switched: number[];
  sources: { vertex: Id; free: boolean }[];
  hasBuffers: boolean;
  isLinear: boolean;
  solver: SupplySolver;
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

export function row(table: Float64Array, index: number, length: number): Float64Array {
  return table.subarray(index * length, (index + 1) * length);
}

function isFree(inflow: Schedule | FreeInflow): inflow is FreeInflow {
  return typeof inflow === "object" && "upper" in inflow;
}

function inflowInput(
  problem: SupplyProblem,
  vertices: IdIndex,
  leaving: number[][],
  schedules: Schedules,
): Wasm.Inflow[] {
  return Object.entries(problem.inflow).map(([id, inflow]) => {
    const path = `inflow[${show(id)}]`;
    const vertex = vertices.require(id, path, "vertex");
    if (leaving[vertex].length === 0)
      throw invalid(
        path,
        `no arc leaves vertex ${show(id)}, so its parts would never enter. Check the arcs' directions.`,
      );
    if (!isFree(inflow)) return { vertex, lower: schedules.add(inflow, () => path) };
    const lower = schedules.add(inflow.lower ?? 0, () => `${path}.lower`);
    return { vertex, lower, upper: schedules.add(inflow.upper, () => `${path}.upper`), total: inflow.total };
  });
}

function readProblem(problem: SupplyProblem): StatedSupply {
  const { network, horizon, steps, epsilon, cells = 1 } = problem;
  const [arcs, vertices, schedules] = [new IdIndex(), new IdIndex(), new Schedules()];
  const [from, to, numbers] = [
    new Uint32Array(network.arcs.length),
    new Uint32Array(network.arcs.length),
    [] as number[],
  ];
  network.arcs.forEach((arc, e) => {
    const path = (key: string): string => `network.arcs[${String(e)}].${key}`;
    if (arcs.intern(arc.id) !== e)
      throw invalid(path("id"), `${show(arc.id)} is used twice. Give each arc its own id.`);
    [from[e], to[e]] = [vertices.intern(arc.from), vertices.intern(arc.to)];
    schedules.add(arc.capacity, () => path("capacity"));
    const { length = 1, velocity = 1, buffer = Infinity, maintenance, switching } = arc;
    numbers.push(length, velocity, buffer, maintenance?.duration ?? 0);
    numbers.push(switching ? (switching.minUp ?? 0) : -1, switching?.minDown ?? 0, switching?.runningCost ?? 0);
  });
  const leaving = vertices.ids.map((): number[] => []);
  from.forEach((v, e) => leaving[v].push(e));
  const [sources, objective] = [
    inflowInput(problem, vertices, leaving, schedules),
    objectiveInput(problem.objective, arcs, schedules),
  ];
  return {
    arcs,
    vertices,
    from,
    to,
    leaving,
    switched: network.arcs.flatMap((arc, e) => (arc.switching ? [e] : [])),
    sources: Object.entries(problem.inflow).map(([vertex, given]) => ({ vertex, free: isFree(given) })),
    hasBuffers: network.arcs.some((arc) => arc.buffer !== undefined),
    isLinear: objective.squaredInventory === 0 && objective.tracking.length === 0,
    solver: { ...problem.solver },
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
