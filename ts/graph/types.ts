// A network as a problem states it.
import type { Id, Units } from "../problem/types.js";

/** A number that counts edges and does not name one. The mark lets an editor warn where it is used as an id. */
export type EdgePosition = number & { readonly isPosition?: true };

/** The edge that a field function is asked about. */
export interface EdgeInfo {
  /** Its position in `graph.edges`. A result finds an edge by its `id`, which may be another number. */
  index: EdgePosition;
  /** Its id, or its position if it has none. */
  id: Id;
  /** The id of the vertex where x is 0. */
  from: Id;
  /** The id of the vertex where x is the length. */
  to: Id;
  /** In the unit of the graph. */
  length: number;
}

/**
 * A number; evenly spaced samples from `from` to `to`; a formula such as `"sin(pi*x)*exp(-t)"`; or a function of the
 * edge, the distance from its `from` end, and time. Formulas and functions are sampled at the mesh nodes, and the
 * default mesh follows them.
 */
export type Field =
  number | readonly number[] | Float64Array | string | ((edge: EdgeInfo, x: number, t: number) => number);

/** The data along the edges. Each is given for the whole problem, or on an edge to override it there. */
export interface Fields {
  /** The flux that a slope of 1 drives, in flux × length / state. It is above 0. Default 1. */
  diffusion?: Field;
  /** The loss along an edge for each unit of the state, in flux / length / state. It is at least 0. Default 0. */
  reaction?: Field;
  /** What an edge stores for each unit of the state, in flux × time / length / state. It is at least 0. Default 1. */
  storage?: Field;
  /**
   * The factor of the squared distance from `target` in the cost. Set it to 0 if only sensors and prices count.
   * Default 1.
   */
  weight?: Field;
  /** What enters along an edge, in flux / length. Default 0. */
  source?: Field;
  /** The state that is wanted along the edges, in the state's unit. Default 0. */
  target?: Field;
}

/** A point where edges meet or end. */
export interface Vertex {
  /** Its name in edges, controls and results. */
  id: Id;
  /** Its position to the east, or its longitude. By default it has none, and pictures lay the graph out. */
  x?: number;
  /** Its position to the north, or its latitude. By default it has none. */
  y?: number;
  /** The height. Readers measure lengths with it, and GeoJSON output keeps it. By default it has none. */
  z?: number;
  /**
   * Other ids that find this vertex: its names in a file, and the far end of a link without length. By default there
   * are none.
   */
  aliases?: readonly Id[];
  /** What the network itself stores here for each unit of the state, as a soma does. `lumped` adds to it. Default 0. */
  storage?: number;
  /** What the network itself loses here, in flux / state. `lumped` adds to it. Default 0. */
  reaction?: number;
}

/** A stretch of the network between two vertices, along which the equation holds. */
export interface Edge extends Fields {
  /** The id of the vertex where the distance x along the edge is 0. */
  from: Id;
  /** The id of the vertex at its other end. */
  to: Id;
  /** Its name in results. By default its position in the list, from 0. */
  id?: Id;
  /** Above 0, in any unit that the fields use too. Default 1. */
  length?: number;
  /** The state along it at time 0. By default the problem's `initial`. */
  initial?: Field;
  /**
   * The points of a curved edge in either direction, ends included. It shapes pictures and X and Y, not the length. By
   * default the edge is straight.
   */
  geometry?: readonly (readonly number[])[];
}

/** A network whose edges have lengths. */
export interface Graph {
  /** There is at least one. Loops and parallel edges are allowed. */
  edges: readonly Edge[];
  /**
   * Gives coordinates and the vertices' order. Vertices that only the edges name follow these. By default none is
   * listed.
   */
  vertices?: readonly Vertex[];
  /** Whether x and y are longitude and latitude. Default `false`. */
  geographic?: boolean;
  /** The name of the coordinate system, such as `"EPSG:25832"`. GeoJSON output keeps it. By default there is none. */
  crs?: string;
  /** The state that every reaction draws to, and the default of `initial`: a cell's resting potential. Default 0. */
  rest?: number;
  /** The units that the network itself is in. By default there are none, but the reader of a cell sets them. */
  units?: Units;
}
