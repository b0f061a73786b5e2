import { invalid } from "../common/errors.js";
import type { FieldName, FlatGraph } from "../graph/flat.js";
import { LIMITS, checkLimit } from "../common/limits.js";
import type { Field, Mesh } from "../problem/types.js";
import { FIELD_DEFAULTS, type FieldSpec, type Formulas, needsMesh } from "./fields.js";

/** A default mesh is thinned out to about this many unknowns. */
const DEFAULT_UNKNOWNS = 10_000_000;

export interface MeshRequest {
  mesh?: Mesh;
  graph: FlatGraph;
  fields: Record<FieldName, FieldSpec>;
  formulas: Formulas;
  steps: number;
  /** 1/τ, or 0 for a steady problem. */
  rate: number;
  /** What rules out the exact solution, other than the data. */
  needsNodes?: string;
}

export function countNodes(graph: FlatGraph, intervals?: ArrayLike<number>): number {
  let nodes = graph.vertices.ids.length;
  if (intervals) for (let e = 0; e < intervals.length; e++) nodes += intervals[e] - 1;
  return nodes;
}

/** The intervals on each edge, or `undefined` for the exact solution. */
export function chooseMesh(request: MeshRequest): Uint32Array | undefined {
  const { mesh, graph, fields, formulas, needsNodes, steps } = request;
  const varying = (): FieldSpec | undefined =>
    Object.values(fields).find((spec) => spec.varyingPath(formulas) !== undefined);
  if (mesh === "exact") {
    if (needsNodes !== undefined)
      throw invalid("mesh", `"exact" cannot be used with ${needsNodes}. Use {"intervals": n} or {"maxStep": h}.`);
    const spec = varying();
    if (
      spec &&
      typeof spec.everywhere !== "function" &&
      !graph.overrides[spec.name].some((field) => typeof field === "function")
    ) {
      throw needsMesh(spec.varyingPath(formulas) ?? spec.name);
    }
    return undefined;
  }
  if (mesh === undefined && needsNodes === undefined && !varying()) return undefined;
  const advice = steps > 1 ? "Use a coarser mesh or fewer steps." : "Use a coarser mesh.";
  const fits = (nodes: number): void => {
    checkLimit("mesh", nodes * steps, LIMITS.unknowns, "unknowns", advice);
  };
  if (mesh && "intervals" in mesh) {
    fits(countNodes(graph) + graph.length.length * (mesh.intervals - 1));
    return new Uint32Array(graph.length.length).fill(mesh.intervals);
  }
  const counts = mesh
    ? graph.length.map((length) => Math.max(1, Math.ceil((length / mesh.maxStep) * (1 - 1e-12))))
    : defaultCounts(request);
  fits(countNodes(graph, counts));
  return new Uint32Array(counts);
}

/** At least 16 intervals, one for each piece of sampled data, and 8 across the thinnest boundary layer up to 1,024. */
function defaultCounts({ graph, fields, steps, rate }: MeshRequest): Float64Array {
  const specs = Object.values(fields);
  const extreme = (name: FieldName, e: number, pick: (a: number, b: number) => number): number => {
    const field: Field = fields[name].on(e);
    if (typeof field === "object") return Array.from(field).reduce((a, b) => pick(a, b));
    return typeof field === "number" ? field : FIELD_DEFAULTS[name];
  };
  const wanted = graph.length.map((length, e) => {
    const layers = length * Math.sqrt((extreme("reaction", e, Math.max) + rate) / extreme("diffusion", e, Math.min));
    const detail = specs
      .map((spec) => spec.on(e))
      .map((field) => (typeof field === "object" ? field.length - 1 : typeof field === "number" ? 16 : 64));
    return Math.max(16, ...detail, Math.min(Math.ceil(8 * layers) || 0, 1024));
  });
  const thinning = Math.min(1, DEFAULT_UNKNOWNS / (steps * countNodes(graph, wanted)));
  return wanted.map((count) => Math.max(2, Math.round(count * thinning)));
}
