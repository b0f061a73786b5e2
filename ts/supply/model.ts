// A checked supply problem as flat arrays, ready for Rust. Tables list each arc's steps in a row.
import type { Wasm } from "../../pkg/core.js";
import { invalid, show } from "../common/errors.js";
import { LIMITS, checkLimit } from "../common/limits.js";
import { IdIndex } from "../problem/id-index.js";
import { sampleSchedule } from "../problem/schedule.js";
import type { Arc, FreeInflow, Id, Schedule, SupplyProblem, SupplySolver } from "../problem/types.js";
import { objectiveInput } from "./objective.js";
import { type TimeGrid, chooseTimeGrid } from "./time-grid.js";

export interface SupplyModel extends TimeGrid {
  arcs: IdIndex;
  vertices: IdIndex;
  from: Uint32Array;
  to: Uint32Array;
  /** For each vertex, the arcs that leave it. */
  leaving: number[][];
  /** The arcs with maintenance, and the steps that it takes. */
  maintained: { e: number; pause: number }[];
  switched: number[];
  sources: { vertex: Id; free: boolean }[];
  hasBuffers: boolean;
  isLinear: boolean;
  cells: number;
  solver: SupplySolver;
  input: Wasm.SupplyInput;
}

export function row(table: Float64Array, index: number, length: number): Float64Array {
  return table.subarray(index * length, (index + 1) * length);
}

function roundHalfToEven(value: number): number {
  return value % 1 === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}

function isFree(inflow: Schedule | FreeInflow): inflow is FreeInflow {
  return typeof inflow === "object" && "upper" in inflow;
}

function inflowInput(
  problem: SupplyProblem,
  vertices: IdIndex,
  leaving: number[][],
  { steps, dt }: TimeGrid,
): Wasm.Sources {
  const entries = Object.entries(problem.inflow);
  const [inflowLower, inflowUpper] = [
    new Float64Array(entries.length * steps),
    new Float64Array(entries.length * steps),
  ];
  const sources = Uint32Array.from(entries, ([id, inflow], s) => {
    const path = `inflow[${show(id)}]`;
    const v = vertices.require(id, path, "vertex");
    if (leaving[v].length === 0)
      throw invalid(
        path,
        `no arc leaves vertex ${show(id)}, so its parts would never enter. Check the arcs' directions.`,
      );
    const lower = sampleSchedule(
      isFree(inflow) ? (inflow.lower ?? 0) : inflow,
      isFree(inflow) ? `${path}.lower` : path,
      dt,
      0,
      row(inflowLower, s, steps),
    );
    const upper = sampleSchedule(
      isFree(inflow) ? inflow.upper : inflow,
      `${path}.upper`,
      dt,
      0,
      row(inflowUpper, s, steps),
    );
    const crossed = lower.findIndex((least, j) => least > upper[j]);
    if (crossed >= 0)
      throw invalid(path, `the limits are crossed: lower is above upper at time ${show(crossed * dt)}.`);
    return v;
  });
  const inflowTotal = Float64Array.from(entries, ([, inflow]) => (isFree(inflow) ? (inflow.total ?? -1) : -1));
  return { vertices: sources, lower: inflowLower, upper: inflowUpper, total: inflowTotal };
}

/** Takes a validated problem. */
export function buildSupplyModel(problem: SupplyProblem): SupplyModel {
  const { network, horizon, cells = 1 } = problem;
  const grid = chooseTimeGrid(problem);
  const { steps, dt, epsilon } = grid;
  checkLimit(
    "steps",
    network.arcs.length * steps * cells,
    LIMITS.arcSteps,
    "arcs × steps × cells",
    "Use fewer steps or cells.",
  );
  const [arcs, vertices] = [new IdIndex(), new IdIndex()];
  const path = (e: number, key: string): string => `network.arcs[${String(e)}].${key}`;
  const column = (value: (arc: Arc, e: number) => number): Float64Array => new Float64Array(network.arcs.map(value));
  const capacity = new Float64Array(network.arcs.length * (steps + 1));
  network.arcs.forEach((arc, e) => {
    if (arcs.intern(arc.id) !== e)
      throw invalid(path(e, "id"), `${show(arc.id)} is used twice. Give each arc its own id.`);
    vertices.intern(arc.from);
    vertices.intern(arc.to);
    sampleSchedule(arc.capacity, path(e, "capacity"), dt, 0, row(capacity, e, steps + 1));
  });
  const [from, to] = (["from", "to"] as const).map(
    (end) => new Uint32Array(network.arcs.map((arc) => vertices.find(arc[end]))),
  );
  const leaving = vertices.ids.map((): number[] => []);
  from.forEach((v, e) => leaving[v].push(e));
  const pause = column(({ maintenance }, e) => {
    const count = roundHalfToEven((maintenance?.duration ?? 0) / dt);
    if (count > steps)
      throw invalid(
        path(e, "maintenance.duration"),
        `must fit within the horizon ${show(horizon)}, but is ${show(maintenance?.duration)}.`,
      );
    return count;
  });
  // 0 marks an arc that cannot be switched.
  const leastRun = (key: "minUp" | "minDown"): Float64Array =>
    column(({ switching }) =>
      switching ? Math.min(steps, Math.max(1, Math.ceil(((switching[key] ?? 0) / dt) * (1 - 1e-12)))) : 0,
    );
  const [inflow, objective] = [
    inflowInput(problem, vertices, leaving, grid),
    objectiveInput(problem.objective, arcs, grid),
  ];
  return {
    ...grid,
    arcs,
    vertices,
    from,
    to,
    leaving,
    maintained: network.arcs.flatMap((arc, e) => (arc.maintenance ? [{ e, pause: pause[e] }] : [])),
    switched: network.arcs.flatMap((arc, e) => (arc.switching ? [e] : [])),
    sources: Object.entries(problem.inflow).map(([vertex, given]) => ({ vertex, free: isFree(given) })),
    hasBuffers: network.arcs.some((arc) => arc.buffer !== undefined),
    isLinear: objective.squaredInventory === 0 && objective.tracking.length === 0,
    cells,
    solver: { ...problem.solver },
    input: {
      sources: inflow,
      objective,
      vertices: vertices.ids.length,
      arcs: {
        from,
        to,
        length: column((arc) => arc.length ?? 1),
        velocity: column((arc) => arc.velocity ?? 1),
        buffer: column((arc) => arc.buffer ?? Infinity),
        pause,
        minUp: leastRun("minUp"),
        minDown: leastRun("minDown"),
        runningCost: column((arc) => arc.switching?.runningCost ?? 0),
        capacity,
      },
      horizon,
      steps,
      epsilon,
      cells,
    },
  };
}
