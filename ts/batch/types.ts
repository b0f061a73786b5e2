import type { ByModel, Entry, Stated } from "../api/inference.js";
import type { ResultMember } from "../api/selection.js";
import type { AnyKind, Changes, Problem, ProblemName, Result, Results, Statement } from "../api/types.js";
import type { NetpdeError } from "../common/errors.js";
import type { ParabolicProblem } from "../kinds/diffusion/types.js";
import type { PlannedProblem } from "../kinds/planned/types.js";
import type { SupplyProblem } from "../kinds/supply/types.js";
import type { TransportProblem } from "../kinds/transport/types.js";
import type { WithSeries } from "../kinds/control/types.js";

export type Many<Item> = Iterable<Item> | AsyncIterable<Item>;

/** Keys that replace the problem's own. */
export type Variation = Changes<"parabolic"> | Changes<"transport"> | Partial<Omit<SupplyProblem, "kind">>;

/** `index` is the item's position in the source. */
export type BatchItem<Result = Results[Problem["kind"]]> =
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

/** The same with every key that a batch can vary. */
export type VariationFor<Goal> = ByModel<
  Goal,
  Variation | Partial<Omit<ParabolicProblem<WithSeries>, "kind">> | Partial<Omit<TransportProblem<WithSeries>, "kind">>,
  Partial<PlannedProblem>
>;

export type SourceOf<Kind, Goal> =
  Many<Stated<Kind, Goal>> | { problem: Stated<Kind, Goal>; variations: Many<VariationFor<Goal>> };

/** Problems, or one problem and its variations. Items are drawn only as workers become free. */
export type BatchSource =
  Many<Statement | TransportProblem> | { problem: Statement | TransportProblem; variations: Many<Variation> };

/**
 * As `solve` returns it.
 *
 * @deprecated It leaves out transport and the planned model. Use `EveryResult`, or let the type follow from the problems.
 */
export type BatchResult = Result;

/** The entry of `Table` for a batch's problems. A `BatchSource` keeps the type that it was released with. */
export type BatchEntry<Table extends Record<ProblemName, unknown>, Kind extends AnyKind, Goal> = Entry<
  Table,
  ByModel<Goal, [AnyKind] extends [Kind] ? Problem["kind"] : Kind, Kind>,
  Goal
>;

export interface SelectOption<Member> {
  /**
   * The members of each result to send back, such as `["objective", "controls"]`. `kind`, `status` and `warnings` always
   * come. Such a result is plain data without methods. By default all of it comes.
   */
  select?: readonly Member[];
}

export interface CommonBatchOptions {
  /** Stops the batch, which then throws an `aborted` error. */
  signal?: AbortSignal;
  /** Called as each item is yielded. */
  onProgress?: (progress: BatchProgress) => void;
}

/** How to run a batch on this machine. */
export interface BatchOptions<Member extends ResultMember = never> extends CommonBatchOptions, SelectOption<Member> {
  /** The most workers to start. By default, one for each core. */
  workers?: number;
}
