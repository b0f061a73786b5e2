// What diffusion and transport share: vertices with controls, and a cost for the same optimiser.
import type { Wasm } from "../../pkg/core.js";
import type { DiffusionModel } from "../diffusion/model.js";
import type { FlatGraph } from "../graph/flat.js";
import type { DiffusionProblem, DiffusionSolver, Statement, TransportProblem, Units } from "../problem/types.js";
import type { TransportModel } from "../transport/model.js";
import { type Held, onlyControls } from "./controls.js";
import { type Cost, onlyCosts } from "./cost.js";

export type ControlProblem = Statement<DiffusionProblem> | TransportProblem;

export interface ModelBase {
  graph: FlatGraph;
  held: Held;
  /** 1 for a steady problem. */
  steps: number;
  /** About how the problem was read. */
  warnings: readonly string[];
  cost: Cost;
  solver: DiffusionSolver;
  units: Units;
}

/** A checked problem in the parts that Rust takes. It shares nothing mutable with the user's problem. */
export type Model = DiffusionModel | TransportModel;

/** The model in which only the controls at these positions are listed. */
export function withControls(model: Model, kept: readonly number[]): Model {
  const [held, cost] = [onlyControls(model.held, kept), onlyCosts(model.cost, kept)];
  const { controls, injects } = held;
  return model.kind === "transport"
    ? { ...model, held, cost, operator: { ...model.operator, controls } }
    : { ...model, held, cost, operator: { ...model.operator, controls, injects } };
}

export function solveRequest(model: Model): Wasm.SolveRequest {
  return { cost: model.cost.message, method: model.solver, limits: model.solver };
}
