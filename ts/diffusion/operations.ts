// Solving, simulating and differentiating a model, through a one-off call or a prepared session.
import { invalid, show } from "../common/errors.js";
import type { Id, SolveOptions } from "../problem/types.js";
import { isList, isObject } from "../problem/validate.js";
import { wordWarnings } from "./messages.js";
import { type Model, costOf, solveRequest } from "./model.js";
import {
  type DiffusionGradient,
  type DiffusionKind,
  DiffusionResult,
  DiffusionSimulation,
  byControl,
} from "./results.js";
import { type Session, once } from "./session.js";

/**
 * One entry for each control, in the problem's order: a number (held at every step), a list with one value a step, or
 * an entry of a result's `controls`.
 */
export type ControlValues = ArrayLike<
  number | ArrayLike<number> | { vertex?: Id; value: number } | { vertex?: Id; values: ArrayLike<number> }
>;

function flatControls(model: Model, given: ControlValues): Float64Array {
  const [{ controls, controlIds }, steps] = [model.held, model.steps];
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
  session: Session,
  model: Model,
  options?: SolveOptions,
): DiffusionResult<Kind> {
  const { solution, outcome } = session.run(
    model,
    (raw, caller) => {
      const solution = raw.solve(solveRequest(model), caller);
      return { solution, outcome: session.outcome(solution.answer, caller) };
    },
    options,
  );
  return new DiffusionResult(model, solution, outcome);
}

export function simulateModel<Kind extends DiffusionKind>(
  session: Session,
  model: Model,
  given: ControlValues,
): DiffusionSimulation<Kind> {
  const request = {
    cost: costOf(model),
    method: model.solver,
    controls: flatControls(model, given),
    stream: "state",
  } as const;
  const outcome = session.run(model, (raw, caller) => session.outcome(raw.evaluate(request, caller), caller));
  return new DiffusionSimulation(model, request.controls, outcome);
}

export function differentiateModel<Kind extends DiffusionKind>(
  session: Session,
  model: Model,
  given: ControlValues,
): DiffusionGradient<Kind> {
  const request = { cost: costOf(model), method: model.solver, controls: flatControls(model, given) };
  const { tracking, controlCost, gradient, warnings } = session.run(model, (raw, caller) =>
    raw.evaluate(request, caller),
  );
  return {
    objective: tracking + controlCost,
    gradient: byControl<Kind>(model, gradient ?? new Float64Array()),
    warnings: wordWarnings(model, warnings),
  };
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
  const { rowOffsets, columns, stiffness, mass, source, target } = once((session) =>
    session.run(model, (raw, caller) => raw.assemble(caller)),
  );
  const matrix = (values: Float64Array): CsrMatrix => ({
    size: source.length,
    rowOffsets: rowOffsets.slice(),
    columns: columns.slice(),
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
