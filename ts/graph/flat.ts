// A graph as flat arrays. This loop sees every edge of every solve, so it checks the usual entries itself and asks the
// schema only about the rest.
import { invalid, show } from "../common/errors.js";
import { LIMITS, checkLimit } from "../common/limits.js";
import { IdIndex, isId } from "../problem/id-index.js";
import { edgeSchema, graphSchema, vertexSchema } from "../problem/schema.js";
import type { Edge, EdgeInfo, Field, Graph, Id, Vertex } from "../problem/types.js";
import { check, isObject, withoutEntries } from "../problem/validate.js";
import { orientGeometry } from "./orientation.js";

export const FIELD_NAMES = ["diffusion", "reaction", "storage", "weight", "source", "target", "initial"] as const;
export type FieldName = (typeof FIELD_NAMES)[number];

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

function readVertices(listed: readonly Vertex[], flat: FlatGraph): void {
  const claim = (id: Id, v: number): void => {
    if (flat.vertices.find(id) >= 0)
      throw invalid(`graph.vertices[${String(v)}]`, `the id ${show(id)} is listed twice. Give each vertex its own.`);
  };
  for (let v = 0; v < listed.length; v++) {
    const vertex = listed[v];
    let usual = isObject(vertex) && isId(vertex.id);
    for (const key in vertex)
      usual &&= key === "id" || ((key === "x" || key === "y" || key === "z") && Number.isFinite(vertex[key]));
    if (!usual) check(vertexSchema, vertex, ["graph", "vertices", v]);
    claim(vertex.id, v);
    flat.vertices.intern(vertex.id);
    flat.x[v] = vertex.x ?? NaN;
    flat.y[v] = vertex.y ?? NaN;
    if (vertex.z !== undefined) flat.z[v] = vertex.z;
    if (!usual && (vertex.storage || vertex.reaction))
      flat.lumps.push({ vertex: v, storage: vertex.storage ?? 0, reaction: vertex.reaction ?? 0 });
    for (const alias of vertex.aliases ?? []) {
      claim(alias, v);
      flat.vertices.alias(alias, v);
    }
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
  const flat: FlatGraph = {
    vertices: new IdIndex(),
    x: new Float64Array(vertices.length),
    y: new Float64Array(vertices.length),
    z: [],
    geographic: graph.geographic ?? false,
    crs: graph.crs,
    rest: graph.rest,
    lumps: [],
    tail: new Uint32Array(edges.length),
    head: new Uint32Array(edges.length),
    length: new Float64Array(edges.length),
    edgeIds: [],
    geometry: [],
    overrides: { diffusion: [], reaction: [], storage: [], weight: [], source: [], target: [], initial: [] },
    turned: [],
  };
  readVertices(vertices, flat);
  readEdges(edges, flat);
  flat.turned = orientGeometry(flat);
  return flat;
}

function readEdges(edges: readonly Edge[], flat: FlatGraph): void {
  const { vertices, tail, head, length } = flat;
  for (let e = 0; e < edges.length; e++) {
    const edge = edges[e];
    if (
      !isObject(edge) ||
      !isId(edge.from) ||
      !isId(edge.to) ||
      (edge.length !== undefined && !(Number.isFinite(edge.length) && edge.length > 0))
    ) {
      check(edgeSchema, edge, ["graph", "edges", e]);
    }
    tail[e] = vertices.intern(edge.from);
    head[e] = vertices.intern(edge.to);
    length[e] = edge.length ?? 1;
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
