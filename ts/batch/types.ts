import type { Changes } from "../control/prepared.js";
import type { OfKind, Result } from "../api/functions.js";
import type { NetpdeError } from "../common/errors.js";
import type { EveryProblem, PlannedProblem } from "../planning/types.js";
import type { AnyKind, SupplyProblem } from "../problem/types.js";
import type { Cargo, Packed } from "./packing.js";

export type Many<Item> = Iterable<Item> | AsyncIterable<Item>;

/** Keys that replace the problem's own. */
export type Variation = Changes<"parabolic"> | Changes<"transport"> | Partial<Omit<SupplyProblem, "kind">>;

/** Problems, or one problem and its variations. Items are drawn only as workers become free. */
export type BatchSource = Many<OfKind<AnyKind>> | { problem: OfKind<AnyKind>; variations: Many<Variation> };

/** Problems of the planned model, or one and its variations. */
export type PlannedSource =
  Many<PlannedProblem> | { problem: PlannedProblem; variations: Many<Partial<PlannedProblem>> };

/** As `solve` returns it. */
export type BatchResult = Result;

/** The text of a result file, in pieces. */
export type SavedText = string[];

/** `index` is the item's position in the source. */
export type BatchItem<Result = BatchResult> =
  { index: number; result: Result; error?: undefined } | { index: number; result?: undefined; error: NetpdeError };

/** How far a batch has come. */
export interface BatchProgress {
  /** Items that are done, the failed ones included. */
  completed: number;
  /** Items that ended in an error. */
  failed: number;
  /** Known where the source is an array. */
  total?: number;
}

export interface CommonBatchOptions {
  /** Stops the batch, which then throws an `aborted` error. */
  signal?: AbortSignal;
  /** Called as each item is yielded. */
  onProgress?: (progress: BatchProgress) => void;
}

/** How to run a batch on this machine. */
export interface BatchOptions extends CommonBatchOptions {
  /** The most workers to start. By default, one for each core. */
  workers?: number;
}

export type Task = ({ problem: unknown } | { variation: unknown; base: EveryProblem }) & { saved: boolean };

/** A task as a worker gets it: the base of a variation is sent only once. */
export type Request = ({ problem: unknown } | { variation: unknown }) & { saved: boolean };

/** With `saved`, the result comes as the text of a result file. */
export type Reply = Packed | SavedText | { error: ReturnType<NetpdeError["toJSON"]> };

/** The answer to the tasks of one message, in their order. */
export interface Replies {
  replies: Reply[];
  cargo: Cargo;
}
