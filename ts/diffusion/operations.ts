// Solving, simulating and differentiating a model, through a one-off call or a prepared session.
import { invalid, show } from "../common/errors.js";
import type { Id, SolveOptions } from "../problem/types.js";
import { isList, isObject } from "../problem/validate.js";
import type { Input, Output } from "../runtime/caller.js";
import { core } from "../runtime/modules.js";
import { type Model, explained, solveInput } from "./model.js";
import {
  type DiffusionGradient,
  type DiffusionKind,
  DiffusionResult,
  DiffusionSimulation,
  byControl,
} from "./results.js";

/**
 * One entry for each control, in the problem's order: a number (held at every step), a list with one value a step, or
 * an entry of a result's `controls`.
 */
export type ControlValues = ArrayLike<
  number | ArrayLike<number> | { vertex?: Id; value: number } | { vertex?: Id; values: ArrayLike<number> }
>;

export type Run = (entry: string, model: Model, input: Input, options?: SolveOptions) => Output;

export const runOnce: Run = (entry, model, input, options) =>
  explained(core.call(entry, { ...model.input, ...input }, options), model);

function flatControls(model: Model, given: ControlValues): Float64Array {
  const [{ controls, controlIds }, steps] = [model.held, model.times.length];
  if (!isList(given) || given.length !== controls.length) {
    throw invalid(
      "controls",
      `must be a list with one entry for each of the problem's ${String(controls.length)} controls.`,
    );
  }
  const u = new Float64Array(controls.length * steps);
  for (let c = 0; c < controls.length; c++) {
    const entry: unknown = given[c];
    const path = `controls[${String(c)}]`;
    const named = isObject(entry) && !isList(entry);
    if (
      named &&
      entry.vertex !== undefined &&
      model.graph.vertices.require(entry.vertex, path, "vertex") !== controls[c]
    ) {
      throw invalid(
        path,
        `is for vertex ${show(entry.vertex)}, but the problem's control there is ${show(controlIds[c])}. Keep the problem's order.`,
      );
    }
    const values = named ? (entry.values ?? entry.value) : entry;
    if (isList(values) && values.length !== steps)
      throw invalid(path, `must have ${String(steps)} values, one a step, but has ${String(values.length)}.`);
    for (let k = 0; k < steps; k++) {
      const value = isList(values) ? values[k] : values;
      if (!Number.isFinite(value)) throw invalid(path, `must hold finite numbers, but has ${show(value)}.`);
      u[k * controls.length + c] = value as number;
    }
  }
  return u;
}

export function solveModel<Kind extends DiffusionKind>(
  run: Run,
  model: Model,
  options?: SolveOptions,
): DiffusionResult<Kind> {
  return new DiffusionResult(model, run("solveDiffusion", model, solveInput(model), options));
}

export function simulateModel<Kind extends DiffusionKind>(
  run: Run,
  model: Model,
  controls: ControlValues,
): DiffusionSimulation<Kind> {
  const u = flatControls(model, controls);
  return new DiffusionSimulation(model, u, run("evaluateDiffusion", model, { beta: model.beta, u, field: "state" }));
}

export function differentiateModel<Kind extends DiffusionKind>(
  run: Run,
  model: Model,
  controls: ControlValues,
): DiffusionGradient<Kind> {
  const { numbers, arrays } = run("evaluateDiffusion", model, { beta: model.beta, u: flatControls(model, controls) });
  return { objective: numbers.tracking + numbers.controlCost, gradient: byControl<Kind>(model, arrays.gradient) };
}

/** Compressed sparse rows, in the order of a result's `state`. */
export interface CsrMatrix {
  size: number;
  rowOffsets: Uint32Array;
  columns: Uint32Array;
  values: Float64Array;
}

/** No vertex condition is applied. Data that vary in time are taken at the first step, without their schedule. */
export interface Matrices {
  /** ∫ diffusion·φᵢ′·φⱼ′ + reaction·φᵢ·φⱼ */
  stiffness: CsrMatrix;
  /** ∫ φᵢ·φⱼ */
  mass: CsrMatrix;
  /** ∫ source·φᵢ */
  source: Float64Array;
  /** ∫ target·φᵢ */
  target: Float64Array;
  /** The id of each of the first rows, which are the vertices. */
  vertices: Id[];
}

export function assembleModel(model: Model): Matrices {
  const { rowOffsets, columns, stiffness, mass, source, target } = runOnce("assemble", model, {}).arrays;
  const matrix = (values: Float64Array): CsrMatrix => ({
    size: model.nodes,
    rowOffsets: new Uint32Array(rowOffsets),
    columns: new Uint32Array(columns),
    values,
  });
  return {
    stiffness: matrix(stiffness),
    mass: matrix(mass),
    source,
    target,
    vertices: model.graph.vertices.ids.slice(),
  };
}
