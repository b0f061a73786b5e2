/**
 * Solving, simulating and differentiating problems of every kind.
 *
 * @module netpde
 */
export { assemble, exportLp, gradient, modes, prepare, simulate, solve } from "./api/functions.js";
export { NetpdeError } from "./common/errors.js";
export { gridGraph, lShapeGraph, pathGraph, randomGraph, starGraph } from "./graph/builders.js";
export { inspect, largestComponent } from "./graph/inspect.js";
export { inspectWater } from "./kinds/transport/inspect.js";
export { summarise } from "./api/summary.js";
export { init, wasmMemory } from "./runtime/modules.js";

export type { GradientOptions } from "./api/functions.js";
export type { ProblemName, Result, SavedResult } from "./api/types.js";
export type { ControlValues } from "./kinds/control/types.js";
export type { CsrMatrix, Matrices } from "./kinds/diffusion/matrices.js";
export type { Changes, Prepared } from "./api/types.js";
export type {
  ControlMethod,
  DiffusionGradient,
  ScenarioOutcome,
  SensorReading,
  SteadyControl,
  TransientControl,
} from "./kinds/control/results.js";
export type { DiffusionSimulation } from "./api/types.js";
export type { EllipticResult, ParabolicResult } from "./kinds/diffusion/results.js";
export type { TransportResult } from "./kinds/transport/results.js";
export type { EdgeProfile, Place } from "./kinds/control/places.js";
export type { Snapshot } from "./kinds/control/snapshot.js";
export type { FinerSteps } from "./kinds/control/finer-steps.js";
export type { Modes } from "./kinds/diffusion/modes.js";
export type { Alternative } from "./kinds/control/verdicts.js";
export type { BindingBound, BindingRule, Conflict, Miss, RuleLimit, StateLimit } from "./kinds/control/limits.js";
export type { ControlConstraint, WithNumbers, WithSeries } from "./kinds/control/types.js";
export type { RepeatingSchedule, Series } from "./problem/types.js";
export type { ControlResult, ControlSimulation } from "./kinds/control/results.js";
export type { TransportSimulation } from "./kinds/transport/results.js";
export type { ErrorCode } from "./common/errors.js";
export type { GraphSummary } from "./graph/inspect.js";
export type {
  OrderOutcome,
  PlannedArcHistory,
  PlannedResult,
  PlannedSimulation,
  Violation,
} from "./kinds/planned/results.js";
export type { Order, PlannedDecisions, PlannedProblem } from "./kinds/planned/types.js";
export type { PlannedArc, PlannedMaintenance } from "./kinds/arcs/types.js";
export type {
  Id,
  Schedule,
  Units,
  TimeSeries,
  SolverLimits,
  Status,
  StopReason,
  Progress,
  SolveOptions,
} from "./problem/types.js";
export type { SupplyUnits, FreeInflow } from "./kinds/arcs/types.js";
export type { EdgeInfo, Field, Fields, Vertex, Edge, Graph } from "./graph/types.js";
export type { Bounds, ControlCost, ControlSettings, Control, Sensor, StateBound } from "./kinds/control/types.js";
export type {
  Lumped,
  Mesh,
  DiffusionSolver,
  EllipticProblem,
  ParabolicProblem,
  DiffusionProblem,
} from "./kinds/diffusion/types.js";
export type { Statement, Problem, AnyProblem, AnyKind, EveryProblem, EveryResult } from "./api/types.js";
export type { FlowEdge, FlowVertex, FlowGraph, TransportProblem } from "./kinds/transport/types.js";
export type {
  Arc,
  SupplyNetwork,
  SimpleObjective,
  Objective,
  SupplySolver,
  SupplyProblem,
} from "./kinds/supply/types.js";
export type { ResultSummary } from "./api/summary.js";
export type { WaterSummary } from "./kinds/transport/inspect.js";
export type { InitOptions } from "./runtime/modules.js";
export type { Decisions } from "./kinds/supply/decisions.js";
export type { ArcHistory, SupplyGradient, SupplyResult, SupplySimulation } from "./kinds/supply/results.js";
