// A graph as flat arrays. This loop sees every edge of every solve, so it checks the usual entries itself and asks the
// schema only about the rest.
import { detachOnce } from "../common/detach.js";
import { type NetpdeError, invalid, show } from "../common/errors.js";
import { LIMITS, checkLimit } from "../common/limits.js";
import { isObject } from "../common/objects.js";
import { IdIndex, isId } from "../problem/id-index.js";
import type { Id, Units } from "../problem/types.js";
import { check, withoutEntries } from "../problem/validate.js";
import { orientGeometry } from "./orientation.js";
import { edgeSchema, graphSchema, vertexSchema } from "./schema.js";
import type { Edge, EdgeInfo, Field, Graph, Vertex } from "./types.js";

export const FIELD_NAMES = ["diffusion", "reaction", "storage", "weight", "source", "target", "initial"] as const;
export type FieldName = (typeof FIELD_NAMES)[number];

/** Entries are read so many to a call. The engine optimises a function between its calls sooner than within one. */
const RUN = 128;

export interface FlatGraph {
  vertices: IdIndex;
  /** For the listed vertices, which come first. NaN where there is none. */
  x: Float64Array;
  y: Float64Array;
  /** Empty unless some vertex has a height. */
  z: (number | undefined)[];
  geographic: boolean;
  crs?: string;
  rest?: number;
  units?: Units;
  /** The vertices with terms of their own. */
  lumps: { vertex: number; storage: number; reaction: number }[];
  tail: Uint32Array;
  head: Uint32Array;
  length: Float64Array;
  /** These lists are empty unless some edge has the key. */
  edgeIds: (Id | undefined)[];
  geometry: Edge["geometry"][];
  overrides: Record<FieldName, (Field | undefined)[]>;
  /** The edges whose geometry was listed backwards. */
  turned: number[];
}

/** Copies samples, so that later changes to the problem cannot reach a result. */
export function snapshot(field: Field): Field {
  return typeof field === "object" ? field.slice() : field;
}

function isPlainField(value: unknown): boolean {
  return Array.isArray(value)
    ? value.length > 0 && value.findIndex((sample) => !Number.isFinite(sample)) < 0
    : Number.isFinite(value);
}

/** What the loops write to. Code that took these from the graph itself would be discarded when a second graph is made. */
type Parts = [
  flat: FlatGraph,
  vertices: IdIndex,
  x: Float64Array,
  y: Float64Array,
  tail: Uint32Array,
  head: Uint32Array,
  length: Float64Array,
];

function listedTwice(id: Id, v: number): NetpdeError {
  return invalid(`graph.vertices[${String(v)}]`, `the id ${show(id)} is listed twice. Give each vertex its own.`);
}

function readVertexExtras(vertex: Vertex, v: number, flat: FlatGraph): void {
  if (vertex.storage || vertex.reaction)
    flat.lumps.push({ vertex: v, storage: vertex.storage ?? 0, reaction: vertex.reaction ?? 0 });
  for (const alias of vertex.aliases ?? []) {
    if (flat.vertices.find(alias) >= 0) throw listedTwice(alias, v);
    flat.vertices.alias(alias, v);
  }
}

function readVertices(listed: readonly Vertex[], first: number, end: number, parts: Parts): void {
  const [flat, vertices, x, y] = parts;
  for (let v = first; v < end; v++) {
    const vertex = listed[v];
    let usual = isObject(vertex) && isId(vertex.id);
    for (const key in vertex)
      usual &&= key === "id" || ((key === "x" || key === "y" || key === "z") && Number.isFinite(vertex[key]));
    if (!usual) check(vertexSchema, vertex, ["graph", "vertices", v]);
    if (vertices.intern(vertex.id) !== v) throw listedTwice(vertex.id, v);
    x[v] = vertex.x ?? NaN;
    y[v] = vertex.y ?? NaN;
    if (vertex.z !== undefined) flat.z[v] = vertex.z;
    if (!usual) readVertexExtras(vertex, v, flat);
  }
}

function readExtras(edge: Edge, e: number, flat: FlatGraph): void {
  const keep = <Value>(list: Value[], value: Value): void => {
    list.length = flat.tail.length;
    list[e] = value;
  };
  const isPoint = (point: unknown): boolean => Array.isArray(point) && point.length > 1 && isPlainField(point);
  let usual = true;
  for (const key in edge) {
    if (key === "id") usual &&= isId(edge.id);
    else if (key === "geometry")
      usual &&= Array.isArray(edge.geometry) && edge.geometry.findIndex((point) => !isPoint(point)) < 0;
    else if (key !== "from" && key !== "to" && key !== "length")
      usual &&= Object.hasOwn(flat.overrides, key) && isPlainField(edge[key as FieldName]);
  }
  if (!usual) check(edgeSchema, edge, ["graph", "edges", e]);
  if (edge.id !== undefined) keep(flat.edgeIds, edge.id);
  if (edge.geometry !== undefined) keep(flat.geometry, edge.geometry);
  for (const name of FIELD_NAMES) {
    const field = edge[name];
    if (field !== undefined) keep(flat.overrides[name], snapshot(field));
  }
}

export function flattenGraph(graph: Graph): FlatGraph {
  check(graphSchema, isObject(graph) ? withoutEntries(graph) : graph, ["graph"]);
  const { edges, vertices = [] } = graph;
  checkLimit("graph.edges", edges.length, LIMITS.edges, "edges", "Solve a part of the network.");
  checkLimit("graph.vertices", vertices.length, LIMITS.edges, "vertices", "Solve a part of the network.");
  if (edges.length > 4 * RUN) detachOnce();
  const flat: FlatGraph = {
    vertices: new IdIndex(vertices.length),
    x: new Float64Array(vertices.length),
    y: new Float64Array(vertices.length),
    z: [],
    geographic: graph.geographic ?? false,
    crs: graph.crs,
    rest: graph.rest,
    units: graph.units && { ...graph.units },
    lumps: [],
    tail: new Uint32Array(edges.length),
    head: new Uint32Array(edges.length),
    length: new Float64Array(edges.length),
    edgeIds: [],
    geometry: [],
    overrides: { diffusion: [], reaction: [], storage: [], weight: [], source: [], target: [], initial: [] },
    turned: [],
  };
  const parts: Parts = [flat, flat.vertices, flat.x, flat.y, flat.tail, flat.head, flat.length];
  for (let v = 0; v < vertices.length; v += RUN) readVertices(vertices, v, Math.min(v + RUN, vertices.length), parts);
  for (let e = 0; e < edges.length; e += RUN) readEdges(edges, e, Math.min(e + RUN, edges.length), parts);
  flat.turned = orientGeometry(flat);
  return flat;
}

function readEdges(edges: readonly Edge[], first: number, end: number, parts: Parts): void {
  const [flat, vertices, , , tail, head, length] = parts;
  for (let e = first; e < end; e++) {
    const edge = edges[e];
    if (!isObject(edge)) check(edgeSchema, edge, ["graph", "edges", e]);
    const { from, to, length: own = 1 } = edge;
    if (!(isId(from) && isId(to) && typeof own === "number" && own > 0 && own < Infinity))
      check(edgeSchema, edge, ["graph", "edges", e]);
    // Files often list a vertex's edges in a row.
    tail[e] = e > first && from === edges[e - 1].from ? tail[e - 1] : vertices.intern(from);
    head[e] = vertices.intern(to);
    length[e] = own;
    for (const key in edge) {
      if (key !== "from" && key !== "to" && key !== "length") {
        readExtras(edge, e, flat);
        break;
      }
    }
  }
}

export function edgeInfo(flat: FlatGraph, index: number): EdgeInfo {
  const { ids } = flat.vertices;
  return {
    index,
    id: flat.edgeIds[index] ?? index,
    from: ids[flat.tail[index]],
    to: ids[flat.head[index]],
    length: flat.length[index],
  };
}

export function degrees(flat: FlatGraph): Uint32Array {
  const degree = new Uint32Array(flat.vertices.ids.length);
  for (const ends of [flat.tail, flat.head]) for (const v of ends) degree[v]++;
  return degree;
}

/** The checked graph again, with every vertex listed and every length given, and without fields. */
export function unflatten(flat: FlatGraph): Graph {
  const vertices = flat.vertices.ids.map((id, v) =>
    Number.isFinite(flat.x[v] + flat.y[v])
      ? { id, x: flat.x[v], y: flat.y[v], ...(flat.z[v] !== undefined && { z: flat.z[v] }) }
      : { id },
  );
  const edges = Array.from(flat.length, (_, e): Edge => {
    const { id, from, to, length } = edgeInfo(flat, e);
    return { id, from, to, length, ...(flat.geometry[e] && { geometry: flat.geometry[e] }) };
  });
  return { vertices, edges, geographic: flat.geographic, ...(flat.crs !== undefined && { crs: flat.crs }) };
}

/** A vertex without an edge has no equation, so nothing can enter or be measured there. Each comes with its key. */
export function requireEdges(graph: FlatGraph, vertices: readonly (readonly [number, string])[]): void {
  const degree = degrees(graph);
  const alone = vertices.find(([v]) => degree[v] === 0);
  if (alone)
    throw invalid(
      alone[1],
      `vertex ${show(graph.vertices.ids[alone[0]])} has no edge. Connect it, or leave it out here.`,
    );
}

/** Words for an edge in a message. */
export function edgeName(graph: FlatGraph, e: number): string {
  const { from, to } = edgeInfo(graph, e);
  return `the edge from ${show(from)} to ${show(to)}`;
}
