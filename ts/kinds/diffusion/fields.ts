// A problem's fields, with the edges that override them, as Rust takes them.
import type { Wasm } from "../../../pkg/core.js";
import { type NetpdeError, invalid, show } from "../../common/errors.js";
import { FIELD_NAMES, type FieldName, type FlatGraph, edgeInfo, edgeName } from "../../graph/flat.js";
import { polyline, sharesAlong } from "../../graph/geometry.js";
import type { Field } from "../../graph/types.js";
import type { Formula } from "./formula.js";

/** The parsed formulas of a problem, by their text. */
export type Formulas = ReadonlyMap<string, Formula>;

const NONE = new Uint32Array(0);
const DEFAULTS = { diffusion: 1, reaction: 0, storage: 1, weight: 1, source: 0, target: 0 };
const RANGES: Partial<Record<FieldName, string>> = {
  diffusion: " above 0",
  reaction: " of at least 0",
  storage: " of at least 0",
  weight: " of at least 0",
};

/** One of a problem's fields, with the edges that override it. */
export class FieldSpec {
  constructor(
    readonly name: FieldName,
    readonly graph: FlatGraph,
    readonly everywhere: Field = name === "initial" ? (graph.rest ?? 0) : DEFAULTS[name],
  ) {}

  get #overrides(): readonly (Field | undefined)[] {
    return this.graph.overrides[this.name];
  }

  on(e: number): Field {
    return this.#overrides[e] ?? this.everywhere;
  }

  /** Whether each edge has a field of its own. */
  get isOverridden(): boolean {
    return this.graph.length.every((_, e) => this.#overrides[e] !== undefined);
  }

  /** The key that gives the field on an edge. */
  path(e: number): string {
    return this.#overrides[e] === undefined ? this.name : `graph.edges[${String(e)}].${this.name}`;
  }

  /** Each distinct formula and function, with the first edge that has it. */
  rules(): Map<Field, number> {
    const found = new Map<Field, number>();
    for (let e = 0; e < Math.max(1, this.#overrides.length); e++) {
      const field = this.on(e);
      if ((typeof field === "string" || typeof field === "function") && !found.has(field)) found.set(field, e);
    }
    return found;
  }

  usesCoordinates(formulas: Formulas, e: number): boolean {
    const field = this.on(e);
    const uses = typeof field === "string" ? formulas.get(field)?.uses : undefined;
    return uses !== undefined && (uses.has("X") || uses.has("Y"));
  }

  message(formulas: Formulas): Wasm.Field {
    const { everywhere } = this;
    if (this.#overrides.length > 0) return { value: 1, samples: this.#samplesByEdge(), rules: this.#rules(formulas) };
    if (typeof everywhere === "number") return { value: everywhere };
    if (typeof everywhere === "object")
      return { value: 1, samples: { values: Float64Array.from(everywhere), offsets: NONE, frames: 1 } };
    return { value: 1, rules: this.#rules(formulas) };
  }

  /** An edge with a rule gets a sample that any field may have. */
  #samplesByEdge(): Wasm.Samples {
    const offsets = new Uint32Array(this.graph.length.length + 1);
    for (let e = 0; e < offsets.length - 1; e++) {
      const field = this.on(e);
      offsets[e + 1] = offsets[e] + (typeof field === "object" ? field.length : 1);
    }
    const values = new Float64Array(offsets[offsets.length - 1]);
    for (let e = 0; e < offsets.length - 1; e++) {
      const field = this.on(e);
      if (typeof field === "object") for (let i = 0; i < field.length; i++) values[offsets[e] + i] = field[i];
      else values[offsets[e]] = typeof field === "number" ? field : 1;
    }
    return { values, offsets, frames: 1 };
  }

  /** All functions of one field go by that field's number. */
  #rules(formulas: Formulas): Wasm.Rules | undefined {
    const rules = this.rules();
    if (rules.size === 0) return undefined;
    const list = [...rules.keys()].map((field): Wasm.Rule => {
      const formula = typeof field === "string" ? formulas.get(field) : undefined;
      return formula ? { formula: formula.instructions } : { function: FIELD_NAMES.indexOf(this.name) };
    });
    const places = new Map([...rules.keys()].map((field, i) => [field, i + 1]));
    const byEdge = this.#overrides.length === 0 ? NONE : this.graph.tail.map((_, e) => places.get(this.on(e)) ?? 0);
    const mapped = [...rules.values()].some((e) => this.usesCoordinates(formulas, e));
    return { list, byEdge, lines: mapped ? this.#lines(formulas) : undefined };
  }

  #lines(formulas: Formulas): Wasm.Lines {
    const { graph } = this;
    const [offsets, shares, x, y]: [Uint32Array, ...number[][]] = [
      new Uint32Array(graph.length.length + 1),
      [],
      [],
      [],
    ];
    for (let e = 0; e < graph.length.length; e++) {
      const line = this.usesCoordinates(formulas, e) ? polyline(graph, e) : [];
      if (!line)
        throw invalid(
          this.path(e),
          `X and Y need coordinates, but ${edgeName(graph, e)} has none. Give its vertices x and y.`,
        );
      for (const share of line.length > 0 ? sharesAlong(line, graph.geographic) : []) shares.push(share);
      for (const point of line) {
        x.push(point[0]);
        y.push(point[1]);
      }
      offsets[e + 1] = x.length;
    }
    return { offsets, shares: new Float64Array(shares), x: new Float64Array(x), y: new Float64Array(y) };
  }

  /** Overwrites `shares` of the way along edge `e` with the values of its function there. */
  sample(e: number, t: number, shares: Float64Array): void {
    const [field, edge] = [this.on(e), edgeInfo(this.graph, e)];
    if (typeof field !== "function") return;
    const length = this.graph.length[e];
    for (let i = 0; i < shares.length; i++) {
      const value: unknown = field(edge, shares[i] * length, t);
      if (typeof value !== "number") throw this.outOfRange(e, value);
      shares[i] = value;
    }
  }

  outOfRange(e: number, value: unknown): NetpdeError {
    return invalid(
      this.path(e),
      `must be a finite number${RANGES[this.name] ?? ""}, but is ${show(value)} on ${edgeName(this.graph, e)}.`,
    );
  }
}

export const NO_FORMULAS: Formulas = new Map();

export async function parseFormulas(specs: readonly FieldSpec[]): Promise<Formulas> {
  const texts: { text: string; path: string }[] = [];
  for (const spec of specs)
    for (const [text, e] of spec.rules()) if (typeof text === "string") texts.push({ text, path: spec.path(e) });
  if (texts.length === 0) return NO_FORMULAS;
  const { parseFormula } = await import("./formula.js");
  return new Map(texts.map(({ text, path }) => [text, parseFormula(text, path)]));
}

export function byField<Value>(valueOf: (name: FieldName) => Value): Record<FieldName, Value> {
  const values = {} as Record<FieldName, Value>;
  for (const name of FIELD_NAMES) values[name] = valueOf(name);
  return values;
}
