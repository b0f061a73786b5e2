// The whole state at one time, as plain data that another problem can start from.
import { isObject } from "../../common/objects.js";
import type { Id } from "../../problem/types.js";

/** The state along one edge. */
export interface EdgeSnapshot {
  /** Where the edge starts. */
  from: Id;
  /** Where it ends. */
  to: Id;
  /**
   * For diffusion, the places of `values` as shares of the way from `from`, with a linear state between them. For
   * transport, the shares of the pipe's volume that have these values, in the same order.
   */
  shares: number[];
  /** The state there. */
  values: number[];
}

/** The state on the whole network at the end of one step. It is plain data, which `JSON.stringify` saves whole. */
export interface Snapshot {
  /** The version of the file format. */
  version: 1;
  /** That of the problem. */
  kind: "elliptic" | "parabolic" | "transport";
  /** The time since the first of a chain of problems began. The flows of an EPANET model go on from there. */
  time: number;
  /**
   * The state at each vertex, and for a tank the water that it holds. One that does not mix completely has its `layers`
   * from the oldest water on, or its two compartments.
   */
  vertices: { id: Id; state: number; volume?: number; layers?: Pick<EdgeSnapshot, "shares" | "values"> }[];
  /** In the graph's order. */
  edges: EdgeSnapshot[];
}

/** A result file, which has the state at the vertices alone. */
export interface SavedState {
  kind: Snapshot["kind"];
  vertices: readonly { id: Id; state: number | readonly number[] }[];
}

interface Live {
  snapshot(step?: number): Snapshot;
}

/** An earlier state: a snapshot, a result or a simulation at its last step, or a result file. */
export type Start = Snapshot | SavedState | Live;

interface Owner extends Live {
  state: Float64Array;
  nodes: number;
}

const OWNER = Symbol("owner");

/** Lets `ownerOf` find the result behind its `state`, and behind one step of that. */
export function own(state: Float64Array, owner: Owner): Float64Array {
  Object.defineProperty(state.length > owner.nodes ? state.buffer : state, OWNER, { value: owner, configurable: true });
  return state;
}

/** The result whose state this is, and the last step that it has. */
export function ownerOf(given: unknown): [Owner, number] | undefined {
  if (!(given instanceof Float64Array)) return undefined;
  const owner = (Reflect.get(given, OWNER) ?? Reflect.get(given.buffer, OWNER)) as Owner | undefined;
  if (!owner) return undefined;
  const end = ((given.byteOffset - owner.state.byteOffset) / 8 + given.length) / owner.nodes;
  return given.length % owner.nodes === 0 && Number.isInteger(end) && end > 0 ? [owner, end - 1] : undefined;
}

/** Whether it is an earlier state in the form of plain data, and no field. */
export const isStart = (initial: unknown): initial is Snapshot | SavedState =>
  isObject(initial) && !ArrayBuffer.isView(initial);

/** The problem with a snapshot in the place of each result, or result's `state`, that it starts from. A schema needs none that `isTaken`. */
export function withSnapshots<Problem>(problem: Problem, isTaken = true): Problem {
  if (!isObject(problem) || (typeof problem.initial !== "object" && !problem.scenarios)) return problem;
  const { initial, scenarios } = problem;
  const [live, step] = ownerOf(initial) ?? [initial as Partial<Live> | undefined];
  return {
    ...problem,
    ...(typeof live?.snapshot === "function" && { initial: isTaken ? live.snapshot(step) : {} }),
    ...(Array.isArray(scenarios) && { scenarios: scenarios.map((own: unknown) => withSnapshots(own, isTaken)) }),
  };
}
