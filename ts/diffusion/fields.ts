// Fields of every form become evenly spaced samples on each edge, for one step or for each.
import { invalid, show } from "../common/errors.js";
import { type FieldName, type FlatGraph, edgeInfo } from "../graph/flat.js";
import { polyline, walk } from "../graph/geometry.js";
import { LIMITS, checkLimit } from "../common/limits.js";
import type { Formula } from "../problem/formula.js";
import type { Field } from "../problem/types.js";

/** The parsed formulas of a problem, by their text. */
export type Formulas = ReadonlyMap<string, Formula>;

/** The `Field` of crates/diffusion. */
export interface Samples {
  values: Float64Array;
  offsets: Uint32Array;
}

export const FIELD_DEFAULTS: Record<FieldName, number> = {
  diffusion: 1,
  reaction: 0,
  source: 0,
  target: 0,
  initial: 0,
};
const NO_OFFSETS = new Uint32Array(0);

/** One of a problem's fields, with the edges that override it. */
export class FieldSpec {
  constructor(
    readonly name: FieldName,
    readonly graph: FlatGraph,
    readonly everywhere: Field = FIELD_DEFAULTS[name],
  ) {}

  get #overrides(): readonly (Field | undefined)[] {
    return this.graph.overrides[this.name];
  }

  on(e: number): Field {
    return this.#overrides[e] ?? this.everywhere;
  }

  #path(e: number): string {
    return this.#overrides[e] === undefined ? this.name : `graph.edges[${String(e)}].${this.name}`;
  }

  /** Visits each distinct use: once where no edge overrides the field, and otherwise for every edge. */
  #uses(visit: (field: Field, e: number) => void): void {
    for (let e = 0; e < Math.max(1, this.#overrides.length); e++) visit(this.on(e), e);
  }

  /** Each formula's text, with a key where it stands. */
  formulas(): Map<string, string> {
    const found = new Map<string, string>();
    this.#uses((field, e) => typeof field === "string" && !found.has(field) && found.set(field, this.#path(e)));
    return found;
  }

  /** The first key at which the field may vary along an edge. */
  varyingPath(formulas: Formulas): string | undefined {
    let path: string | undefined;
    this.#uses((field, e) => (path ??= variesAlong(field, formulas) ? this.#path(e) : undefined));
    return path;
  }

  /** Without `intervals`, a function is asked along each edge and must turn out constant. */
  sample(formulas: Formulas, intervals: Uint32Array | undefined, times: readonly number[]): Samples {
    const { everywhere, graph } = this;
    if (this.#overrides.length === 0 && typeof everywhere === "number") {
      return { values: Float64Array.of(this.#checked(everywhere, 0)), offsets: NO_OFFSETS };
    }
    const [edges, offsets] = [graph.length.length, new Uint32Array(graph.length.length + 1)];
    let [size, timed] = [0, false];
    for (let e = 0; e < edges; e++) {
      const field = this.on(e);
      if (typeof field === "object") size += intervals ? field.length : 1;
      else size += intervals && variesAlong(field, formulas) ? intervals[e] + 1 : 1;
      timed ||=
        typeof field === "function" || (typeof field === "string" && formulas.get(field)?.uses.has("t") === true);
      offsets[e + 1] = size;
    }
    const frames = timed ? times.length : 1;
    checkLimit(this.name, size * frames, 2 * LIMITS.unknowns, "samples", "Give fewer samples or steps.");
    let values = new Float64Array(size);
    this.#fill(formulas, offsets, times[0], values);
    // A function does not say whether it depends on time. Steps are kept only once one of them differs.
    for (let k = 1, frame = new Float64Array(frames > 1 ? size : 0); k < frames; k++) {
      this.#fill(formulas, offsets, times[k], frame);
      if (values.length === size) {
        const first = values;
        if (frame.every((value, i) => value === first[i])) continue;
        values = new Float64Array(size * frames);
        for (let earlier = 0; earlier < k; earlier++) values.set(first, earlier * size);
      }
      values.set(frame, k * size);
    }
    return { values, offsets };
  }

  #fill(formulas: Formulas, offsets: Uint32Array, t: number, values: Float64Array): void {
    for (let e = 0; e < offsets.length - 1; e++) {
      const [field, start, count] = [this.on(e), offsets[e], offsets[e + 1] - offsets[e]];
      if (typeof field === "number") {
        values[start] = this.#checked(field, e);
      } else if (typeof field === "object") {
        for (let i = 0; i < count; i++) values[start + i] = this.#checked(field[i], e);
      } else {
        const at = this.#evaluator(field, formulas, e, t);
        for (let i = 0; i < count; i++) values[start + i] = this.#checked(at(count > 1 ? i / (count - 1) : 0), e);
        if (count === 1 && typeof field === "function" && PROBES.some((share) => at(share) !== values[start])) {
          throw needsMesh(this.#path(e));
        }
      }
    }
  }

  /** The field as a function of the share of the way along edge `e`. */
  #evaluator(
    field: Exclude<Field, number | readonly number[] | Float64Array>,
    formulas: Formulas,
    e: number,
    t: number,
  ): (share: number) => number {
    const edge = edgeInfo(this.graph, e);
    if (typeof field === "function") return (share) => field(edge, share * edge.length, t);
    const formula = formulas.get(field) as Formula;
    let pointAt = (_: number): number[] => [NaN, NaN];
    if (formula.uses.has("X") || formula.uses.has("Y")) {
      const line = polyline(this.graph, e);
      if (!line)
        throw invalid(
          this.#path(e),
          `X and Y need coordinates, but the edge from ${show(edge.from)} to ${show(edge.to)} has none. Give its vertices x and y.`,
        );
      pointAt = walk(line, this.graph.geographic);
    }
    return (share) => {
      const [X, Y] = pointAt(share);
      return formula.evaluate({ x: share * edge.length, t, L: edge.length, X, Y });
    };
  }

  #checked(value: number, e: number): number {
    const { name } = this;
    if (Number.isFinite(value) && (name === "diffusion" ? value > 0 : name !== "reaction" || value >= 0)) return value;
    const range = name === "diffusion" ? " above 0" : name === "reaction" ? " of at least 0" : "";
    const { from, to } = edgeInfo(this.graph, e);
    throw invalid(
      this.#path(e),
      `must be a finite number${range}, but is ${show(value)} on the edge from ${show(from)} to ${show(to)}.`,
    );
  }
}

const PROBES = [0.137, 0.291, 0.5, 0.618, 0.853, 1];

function variesAlong(field: Field, formulas: Formulas): boolean {
  if (typeof field === "string") return ["x", "X", "Y"].some((name) => formulas.get(field)?.uses.has(name));
  return typeof field === "function" || (typeof field === "object" && field.some((sample) => sample !== field[0]));
}

export function needsMesh(path: string): Error {
  return invalid(
    path,
    'varies along an edge, but the mesh "exact" needs constant data on each edge. Use {"intervals": n}.',
  );
}

const NO_FORMULAS: Formulas = new Map();

export async function parseFormulas(specs: readonly FieldSpec[]): Promise<Formulas> {
  const texts = specs.flatMap((spec) => [...spec.formulas()]);
  if (texts.length === 0) return NO_FORMULAS;
  const { parseFormula } = await import("../problem/formula.js");
  return new Map(texts.map(([text, path]) => [text, parseFormula(text, path)]));
}
