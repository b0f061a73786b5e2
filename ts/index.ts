export { assemble, exportLp, gradient, modes, prepare, simulate, solve } from "./api/functions.js";
export { NetpdeError } from "./common/errors.js";
export { gridGraph, lShapeGraph, pathGraph, randomGraph, starGraph } from "./graph/builders.js";
export { inspect, largestComponent } from "./graph/inspect.js";
export { init, wasmMemory } from "./runtime/modules.js";

export type { GradientOptions, ProblemName, Result, SavedResult } from "./api/functions.js";
export type { ControlValues } from "./control/operations.js";
export type { CsrMatrix, Matrices } from "./diffusion/matrices.js";
export type { Changes, Prepared } from "./control/prepared.js";
export type {
  ControlMethod,
  DiffusionGradient,
  DiffusionSimulation,
  EllipticResult,
  ParabolicResult,
  SensorReading,
  SteadyControl,
  TransientControl,
  TransportResult,
} from "./control/results.js";
export type { EdgeProfile, Place } from "./control/edge-mesh.js";
export type { Modes } from "./diffusion/modes.js";
export type { Alternative, BindingBound, Conflict, StateLimit } from "./control/verdicts.js";
export type { ErrorCode } from "./common/errors.js";
export type { GraphSummary } from "./graph/inspect.js";
export type {
  OrderOutcome,
  PlannedArcHistory,
  PlannedResult,
  PlannedSimulation,
  Violation,
} from "./planning/results.js";
export type { Order, PlannedArc, PlannedDecisions, PlannedMaintenance, PlannedProblem } from "./planning/types.js";
export type * from "./problem/types.js";
export type { InitOptions } from "./runtime/modules.js";
export type { Decisions } from "./supply/decisions.js";
export type { ArcHistory, SupplyGradient, SupplyResult, SupplySimulation } from "./supply/results.js";
