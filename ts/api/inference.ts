// How a function with one signature finds the type of its answer. With overloads, one misspelt key would be reported once
// for each of them.
//
// `Kind` is inferred from the problem's `kind`. The two supply models share that, so `Goal` is inferred from the kind of
// the objective. It is `string` only where the function is taken as a value, as by `ReturnType`, and the function then has
// the type that it was released with.
import type { ControlValues } from "../kinds/control/types.js";
import type { DiffusionStatement } from "../kinds/diffusion/types.js";
import type { PlannedDecisions, PlannedProblem } from "../kinds/planned/types.js";
import type { Objective, SupplyProblem } from "../kinds/supply/types.js";
import type { TransportStatement } from "../kinds/transport/types.js";
import type { AnyKind, ProblemName } from "./types.js";

/** The default of `Goal`: no supply problem was seen. It allows the paper's model, for a `Kind` that is given outright. */
export type NoGoal = Objective["kind"] | "";

export type ByModel<Goal, Paper, Planned> = string extends Goal ? Paper : Goal extends "cost" ? Planned : Paper;

export type Unplanned<Kind, Goal> =
  | ((DiffusionStatement | TransportStatement) & { kind: Kind })
  | (SupplyProblem & { kind: Kind; objective: { kind: Goal } });

/** `EveryProblem`, in the form from which both are inferred. */
export type Stated<Kind, Goal> =
  Unplanned<Kind, Goal> | (string extends Goal ? never : PlannedProblem & { kind: Kind; objective: { kind: Goal } });

/** The entry of `Table` for such a problem. The condition keeps this type's name out of users' declarations. */
export type Entry<Table extends Record<ProblemName, unknown>, Kind extends AnyKind, Goal> = [Goal] extends [unknown]
  ? ByModel<Goal, Table, { [Own in AnyKind]: Table[Own extends "supply" ? "planned" : Own] }>[Kind]
  : never;

/**
 * One of three types, for `simulate` and `gradient`. As values they have the paper's model's. Where the problem has no type,
 * `Given` decides, which is that of the controls or decisions.
 */
export type ByFamily<Kind, Goal, Given, Control, Paper, Planned> = string extends Goal
  ? Paper
  : "" extends Goal
    ? [Given] extends [ControlValues | undefined]
      ? Control
      : "supply" extends Kind
        ? Given extends PlannedDecisions
          ? Planned
          : Paper
        : Control
    : ByModel<Goal, Paper, Planned> | ([Kind] extends ["supply"] ? never : Control);

/** Infers `Given` from an argument, and lets none pass. */
export type InferOnly<Given> = [Given] extends [never] ? Given : never;
