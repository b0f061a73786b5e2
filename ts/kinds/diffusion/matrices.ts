// The finite element matrices of a diffusion problem.
import type { Id } from "../../problem/types.js";
import { once } from "../control/session.js";
import type { DiffusionModel } from "./model.js";

/** Compressed sparse rows, in the order of a result's `state`. */
export interface CsrMatrix {
  /** The number of rows, and of columns. */
  size: number;
  /** Where each row starts in `columns` and `values`, and their length last. */
  rowOffsets: Uint32Array;
  /** The column of each entry. */
  columns: Uint32Array;
  /** The value of each entry. */
  values: Float64Array;
}

/** Lumped terms count, but no vertex is held. Data that vary in time are taken at the first step, without their schedule. */
export interface Matrices {
  /** ∫ diffusion·φᵢ′·φⱼ′ + reaction·φᵢ·φⱼ */
  stiffness: CsrMatrix;
  /** ∫ weight·φᵢ·φⱼ */
  mass: CsrMatrix;
  /** ∫ source·φᵢ */
  source: Float64Array;
  /** ∫ weight·target·φᵢ */
  target: Float64Array;
  /** The id of each of the first rows, which are the vertices. */
  vertices: Id[];
}

export function assembleModel(model: DiffusionModel): Matrices {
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
