// What the main thread and its workers say to each other.
import type { EveryProblem } from "../api/types.js";
import { NetpdeError } from "../common/errors.js";
import type { Json } from "../kinds/kind.js";
import type { Progress } from "../problem/types.js";
import type { Packed } from "./packing.js";

/** How results come back. */
export interface Delivery {
  /** As the text of a result file. */
  asText: boolean;
  select?: readonly string[];
}

/** The text of a result file, in pieces. */
export type SavedText = string[];

/** A problem, or a variation of `base`. */
export interface Task {
  item: unknown;
  base?: EveryProblem;
  delivery: Delivery;
}

/** Tasks that differ only in their items. The base of variations is sent only when it changes. */
export interface Bundle {
  items: unknown[];
  areVariations: boolean;
  delivery: Delivery;
  /** Without them, the main thread computes a state if it is read. */
  withStates: boolean;
  /** Set where somebody follows the progress, and may ask for the best answer so far. */
  stop?: StopFlag;
}

/** Shared memory, or where a page has none, an address that stops working. */
export type StopFlag = Int32Array | string;

export type ErrorJson = ReturnType<NetpdeError["toJSON"]>;

/** A list for an error, since every other reply is an object. */
export type Reply = Packed | Json | { text: SavedText } | [ErrorJson];

/** It travels beside the replies, so that it comes before them. */
export interface Notice {
  progress: Progress[];
}

export const errorFrom = (json: ErrorJson): NetpdeError => new NetpdeError(json.code, json.message, json);
