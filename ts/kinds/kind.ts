// The one interface of a kind of problem. A kind's readers and pictures have interfaces of their own, in files.ts and
// pictures.ts, so that a page which only solves does not download them.
import type { Id, SolveOptions, Status } from "../problem/types.js";

export type Json = Record<string, unknown>;
export type Cell = string | number | boolean | null | undefined;
/** Rows of text. */
export type Table = string[][];

/** What every simulation has. */
export interface Simulated {
  kind: string;
  objective: number;
  warnings: string[];
}

/** What every result has. */
export interface Solved extends Simulated {
  status: Status;
  method: string;
  iterations: number;
  bound?: number;
  toJSON(): object;
}

/** A result as plain data, on its way from a worker. */
export interface ResultParts {
  /** Results may share any part of this, so only what differs from the last result's is sent. */
  shared?: object;
  own: object;
  /** Buffers that can move, and need no copy. */
  movable?: ArrayBufferLike[];
}

/** A result in words and rows, for the terminal, the report and the writers. */
export interface Summary<Simulation, Result> {
  /** Pairs of a name and a value, which follow the status and the objective. */
  figures(result: Result): Table;
  /** Each starts with its header. */
  tables(simulation: Simulation): Table[];
  /** What the command prints of a simulation besides its objective and its `tables`. */
  simulated(simulation: Simulation): { figures: Table; tables: Table[] };
  /** A simulation as a result file has it. */
  saved(simulation: Simulation): object;
  /** The header and the rows of a CSV file, and the ids that they hold. */
  spreadsheet(simulation: Simulation): { ids: readonly Id[]; rows: Iterable<Cell[]> };
}

/** What a worker may add to a user's options. */
export interface SolveContext extends SolveOptions {
  /** The state will hardly be read, so none of it need be made ahead. */
  [WITHOUT_STATE]?: boolean;
}

export const WITHOUT_STATE = Symbol("without state");

export interface PreparedProblem<Simulation, Result> {
  solve(changes?: object, options?: SolveContext): Promise<Result>;
  simulate(given: unknown): Simulation;
  gradient(given: unknown): object;
  dispose(): void;
}

/** Each function that takes a problem gets a validated one, and reads all of it before it first pauses. */
export interface Kind<Problem, Simulation extends Simulated = Simulated, Result extends Solved = Solved> {
  /** The keys that tell its problems and results from those of other kinds. */
  readonly marks: { kind: string; model?: string };
  /** The list in which a result has what the solver decided. */
  readonly decisions: string;
  /** The list of controls or arcs, which its simulations have too. */
  readonly elements: string;
  /** The members of a result that `select` may name, besides those of every result. */
  readonly members: readonly string[];
  readonly summary: Summary<Simulation, Result>;
  validate(problem: Json): void;
  solve(problem: Problem, options?: SolveContext): Promise<Result>;
  simulate(problem: Problem, given: unknown): Promise<Simulation>;
  /** `simulate` for what a file holds, or without a file. */
  replay(problem: Problem, saved: unknown): Promise<Simulation>;
  gradient(problem: Problem, given: unknown, smoothing: number): Promise<object>;
  exportLp?(problem: Problem): Promise<string>;
  prepare?(problem: Problem): Promise<PreparedProblem<Simulation, Result>>;
  /** Whether a prepared problem can take another value for this key. */
  canChange?(key: string): boolean;
  /** Without `withState`, it may leave out what the other side can compute again. */
  pack(result: Result, withState: boolean): ResultParts;
  /** `onCompute` hears when something that was left out is computed after all. */
  unpack(parts: ResultParts, onCompute: () => void): Result;
  /** Loads what the methods of an unpacked result need on this thread. */
  load?(): Promise<void>;
}
