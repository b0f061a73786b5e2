import type { Point } from "../../graph/geometry.js";
import type { Id } from "../../problem/types.js";
import type { Attributes } from "../network/attributes.js";

/** A thing on a map: lines, or a point that may name a vertex. */
export interface Feature {
  id?: Id;
  attributes: Attributes;
  /** Words for it in a message. */
  name: string;
  /** Its line in the file, where that is known. */
  line?: number;
  lines: Point[][];
  point?: Point;
}

/** A part of a feature's line between two vertices, which go by their numbers. */
export interface Piece {
  from: number;
  to: number;
  points: Point[];
  feature: Feature;
}

export interface LineNetwork {
  pieces: Piece[];
  /** Where each vertex lies. */
  places: Point[];
}
