// The types that span the kinds. A released type keeps its members, so new kinds and wider keys go into the `Every` types.
import type { ControlValues } from "../kinds/control/types.js";
import type {
  ControlKind,
  ControlSimulation,
  DiffusionGradient,
  DiffusionKind,
  SavedControlResult,
} from "../kinds/control/results.js";
import type { EllipticResult, ParabolicResult } from "../kinds/diffusion/results.js";
import type {
  DiffusionChanges,
  DiffusionProblem,
  DiffusionStatement,
  EllipticProblem,
  ParabolicProblem,
} from "../kinds/diffusion/types.js";
import type { PlannedResult, PlannedSimulation, SavedPlannedResult } from "../kinds/planned/results.js";
import type { PlannedProblem } from "../kinds/planned/types.js";
import type { SavedSupplyResult, SupplyResult, SupplySimulation } from "../kinds/supply/results.js";
import type { SupplyProblem } from "../kinds/supply/types.js";
import type { TransportResult, TransportSimulation } from "../kinds/transport/results.js";
import type { TransportChanges, TransportProblem, TransportStatement } from "../kinds/transport/types.js";
import type { SolveOptions } from "../problem/types.js";
import type { WithNumbers, WithSeries } from "../kinds/control/types.js";

/** The types of each kind, by its name. */
interface Problems {
  elliptic: EllipticProblem;
  parabolic: ParabolicProblem;
  transport: TransportProblem;
  supply: SupplyProblem;
  planned: PlannedProblem;
}
export interface Results {
  elliptic: EllipticResult;
  parabolic: ParabolicResult;
  transport: TransportResult;
  supply: SupplyResult;
  planned: PlannedResult;
}
export interface SavedResults {
  elliptic: SavedControlResult<"elliptic">;
  parabolic: SavedControlResult<"parabolic">;
  transport: SavedControlResult<"transport">;
  supply: SavedSupplyResult;
  planned: SavedPlannedResult;
}
export interface Simulations {
  elliptic: ControlSimulation<"elliptic">;
  parabolic: ControlSimulation<"parabolic">;
  transport: TransportSimulation;
  supply: SupplySimulation;
  planned: PlannedSimulation;
}

/** A problem of any kind and model. It grows with new kinds and keys. */
export type EveryProblem = DiffusionStatement | TransportStatement | SupplyProblem | PlannedProblem;
/** The result of any problem. Tell them apart by `kind`, and the two supply models by `"model" in result`. */
export type EveryResult = Results[ProblemName];
export type EverySimulation = Simulations[ProblemName];

/** A diffusion problem, or one of the paper's supply model. `EveryProblem` has all kinds. */
export type Problem = DiffusionProblem | SupplyProblem;
/** A problem of any kind but the planned supply model. `EveryProblem` has that too. */
export type AnyProblem = Problem | TransportProblem;
/** The values of `kind` in `AnyProblem`. */
export type AnyKind = AnyProblem["kind"];
/** A problem that may leave out `beta` and `controls`. Only `solve` needs them, and it takes a `beta` on each control too. */
export type Statement<Whole extends Problem = Problem> = Whole extends DiffusionProblem
  ? DiffusionStatement<Whole>
  : Whole;

/** A problem's `kind`, or `"planned"` for a supply problem with that model. */
export type ProblemName = keyof Problems;
export type ProblemOf<Name extends ProblemName | "any"> = (Problems & { any: EveryProblem })[Name];
/** The result for a kind of problem. */
export type Result<Kind extends ProblemName = Problem["kind"]> = Results[Kind];
/** A result file. */
export type SavedResult<Kind extends ProblemName = Problem["kind"]> = SavedResults[Kind];
export type SavedResultOf<Name extends ProblemName | "any"> = (SavedResults & { any: SavedResults[ProblemName] })[Name];
/** The state for given controls. */
export type DiffusionSimulation<Kind extends ControlKind> = Simulations[Kind];

/** Keys that replace the prepared problem's own, for one solve. */
export type Changes<Kind extends ControlKind = DiffusionKind, Forms extends WithSeries = WithNumbers> = [Kind] extends [
  "transport",
]
  ? TransportChanges<Forms>
  : "parabolic" extends Kind
    ? DiffusionChanges<ParabolicProblem<Forms>>
    : DiffusionChanges<EllipticProblem<Forms>>;

/**
 * A problem with its factorisation or its hydraulics. It holds WebAssembly memory until `dispose()`; its results need no
 * freeing and outlive it.
 */
export interface Prepared<Kind extends ControlKind = DiffusionKind> {
  /** Gives what `solve({ ...problem, ...changes })` does. Only other conditions at the vertices need a new factorisation. */
  solve(changes?: Changes<Kind, WithSeries>, options?: SolveOptions): Promise<Results[Kind]>;
  /** The state for given controls. Bounds are not applied. */
  simulate(controls: ControlValues): Simulations[Kind];
  /** The objective and its gradient, without forming the state on the mesh. */
  gradient(controls: ControlValues): DiffusionGradient<Kind>;
  /** Frees its WebAssembly memory. Its results stay usable. */
  dispose(): void;
}
