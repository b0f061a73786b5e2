// A graph as a reader collects it, and the steps that every format shares afterwards.
import { show } from "../../common/errors.js";
import { type Warnings, badFile } from "../../common/file-errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { Components } from "../../graph/components.js";
import type { Point } from "../../graph/geometry.js";
import { largestComponent } from "../../graph/inspect.js";
import type { Edge, Graph, Vertex } from "../../graph/types.js";
import { IdIndex } from "../../problem/id-index.js";
import type { Id } from "../../problem/types.js";
import type { GraphOptions } from "../text/options.js";
import { addAliases } from "./aliases.js";
import { isGeographicCrs } from "./crs.js";
import { isLonLat, lineLength } from "./geodesy.js";
import { warnOfLookalikes } from "./lookalikes.js";
import { findReversed } from "./reversed.js";

/** A cell's resting potential in mV, where none is given. */
const REST = -70;

export class Draft {
  geographic?: boolean;
  /** The name of the coordinate system, where the file gives one. */
  crs?: string;
  /** Whether z counts. */
  heights: boolean;
  readonly #names: [Vertex, Id][] = [];
  /** Pairs of vertices that are one. */
  readonly #joins: [Id, Id][] = [];
  #closed = 0;
  readonly #index = new IdIndex();
  readonly #vertices: Vertex[] = [];
  readonly #edges: Edge[] = [];
  readonly #tail: number[] = [];
  readonly #head: number[] = [];

  constructor(
    readonly options: GraphOptions,
    readonly warnings: Warnings,
  ) {
    this.heights = options.heights ?? true;
  }

  get vertices(): readonly Vertex[] {
    return this.#vertices;
  }

  has(id: Id): boolean {
    return this.#index.find(id) >= 0;
  }

  #intern(id: Id): number {
    const v = this.#index.intern(id);
    if (v === this.#vertices.length) this.#vertices.push({ id });
    return v;
  }

  /** The vertex with this id, added if it is new. */
  vertex(id: Id): Vertex {
    return this.#vertices[this.#intern(id)];
  }

  /** A vertex that the file lists, which it may do only once. */
  declare(id: Id, line?: number): Vertex {
    if (this.has(id)) throw badFile(`the vertex ${show(id)} is listed twice. Give each its own id.`, line);
    return this.vertex(id);
  }

  setCrs(name: string): void {
    this.crs = name;
    this.geographic = this.options.geographic ?? isGeographicCrs(name);
  }

  place(vertex: Vertex, [x, y, z]: Point): void {
    Object.assign(vertex, { x, y }, this.heights && z ? { z } : undefined);
  }

  /** Lets a name find the vertex too. */
  name(vertex: Vertex, name: Id): void {
    this.#names.push([vertex, name]);
  }

  /** Makes one vertex of two. */
  join(a: Id, b: Id): void {
    this.#joins.push([a, b]);
  }

  /** Whether a link that `reason` marks as closed is to be left out. Its ends stay in the graph. */
  leavesOut({ from, to }: Edge, reason: string, where?: number | string): boolean {
    if (this.options.keepClosed) return false;
    [from, to].forEach((end) => this.#intern(end));
    this.#closed++;
    this.warnings.add(`A link that is closed by ${reason} was left out. To let it conduct, set keepClosed`, where);
    return true;
  }

  /** A length of 0 marks a link to contract. */
  add(edge: Edge, line?: number): void {
    if (edge.length !== undefined && !(edge.length >= 0 && edge.length < Infinity)) {
      throw badFile(
        `the edge from ${show(edge.from)} to ${show(edge.to)} has the length ${show(edge.length)}. It must be finite and not negative.`,
        line,
      );
    }
    checkLimit("file", this.#edges.length + 1, LIMITS.edges, "edges", "Export a part of the network.");
    const [tail, head] = [this.#intern(edge.from), this.#intern(edge.to)];
    // All edges at a vertex then share one string.
    edge.from = this.#vertices[tail].id;
    edge.to = this.#vertices[head].id;
    this.#edges.push(edge);
    this.#tail.push(tail);
    this.#head.push(head);
  }

  finish(): Graph {
    const { options, warnings } = this;
    if (this.#edges.length === 0)
      throw badFile(
        this.#closed > 0
          ? "Every link in the file is closed. To let them conduct, set keepClosed."
          : "The file holds no edges.",
      );
    warnOfLookalikes(this.#index.ids, (id) => this.has(id), warnings);
    addAliases(this.#names, (name) => this.has(name), warnings);
    const geographic = options.geographic ?? this.geographic ?? false;
    if (options.lengths === "unit") for (const edge of this.#edges) edge.length &&= 1;
    if (options.lengths === "coordinates") this.#measure(geographic);
    const dropped = new Set(findReversed(this.#edges, this.#tail, this.#head, this.#vertices.length));
    if (dropped.size > 0) {
      const count = `${String(dropped.size)} ${dropped.size > 1 ? "edges repeat" : "edge repeats"} another in the opposite direction`;
      warnings.add(
        options.mergeReverse
          ? `${count}, and each pair was merged`
          : `${count}, and both were kept. If each pair is one road, set mergeReverse`,
      );
    }
    const merged = options.mergeReverse ? this.#edges.filter((_, e) => !dropped.has(e)) : this.#edges;
    const graph: Graph = {
      ...this.#contract(merged),
      ...(geographic && { geographic }),
      ...(options.cable && { rest: options.cable.rest ?? REST, units: { time: "ms", state: "mV", flux: "nA" } }),
      ...(this.crs !== undefined && { crs: this.crs }),
    };
    if (graph.edges.length === 0) throw badFile("No edge in the file has a length above 0.");
    if (!options.largestComponent) return graph;
    const kept = largestComponent(graph);
    const [vertices, edges] = [
      (graph.vertices?.length ?? 0) - (kept.vertices?.length ?? 0),
      graph.edges.length - kept.edges.length,
    ];
    if (vertices > 0)
      warnings.add(
        `Only the largest component was kept, which drops ${String(vertices)} of the vertices and ${String(edges)} of the edges`,
      );
    return kept;
  }

  #measure(geographic: boolean): void {
    const point = (v: number): number[] => {
      const { id, x, y, z = 0 } = this.#vertices[v];
      if (x === undefined || y === undefined)
        throw badFile(`Lengths cannot come from coordinates, since vertex ${show(id)} has none.`);
      return [x, y, z];
    };
    if (this.#vertices.some(({ z }) => z))
      this.warnings.add("Lengths count the heights. For a flat map, set heights to false");
    let mayBeDegrees = !geographic && (this.options.geographic ?? this.geographic) === undefined;
    this.#edges.forEach((edge, e) => {
      const line = edge.geometry ?? [point(this.#tail[e]), point(this.#head[e])];
      mayBeDegrees &&= line.every(isLonLat);
      if (edge.length !== 0) edge.length = lineLength(line, geographic);
    });
    if (mayBeDegrees)
      this.warnings.add("Coordinates were taken as planar. If they are longitude and latitude, set geographic");
  }

  /** Joins the two ends of each link without length. The first listed keeps its id, and the other becomes an alias. */
  #contract(edges: Edge[]): { edges: Edge[]; vertices: Vertex[] } {
    const links = edges.filter((edge) => edge.length === 0);
    if (links.length + this.#joins.length === 0) return { edges, vertices: this.#vertices };
    const joined = new Components(this.#vertices.length);
    for (const [a, b] of this.#joins) joined.join(this.#index.find(a), this.#index.find(b));
    for (const { from, to, id } of links) {
      joined.join(this.#index.find(from), this.#index.find(to));
      this.warnings.add(
        "A link without length was contracted: it is no edge, and its ends are one vertex that either id finds",
        `${id === undefined ? "" : `${show(id)} `}from ${show(from)} to ${show(to)}`,
      );
    }
    this.#vertices.forEach((vertex, v) => {
      const kept = this.#vertices[joined.root(v)];
      if (kept === vertex) return;
      ((kept.aliases ??= []) as Id[]).push(vertex.id, ...(vertex.aliases ?? []));
      for (const term of ["storage", "reaction"] as const)
        if (vertex[term]) kept[term] = (kept[term] ?? 0) + vertex[term];
      const { x, y, z = 0 } = vertex;
      if (kept.x === undefined && x !== undefined && y !== undefined) this.place(kept, [x, y, z]);
    });
    const keptId = (id: Id): Id => this.#vertices[joined.root(this.#index.find(id))].id;
    return {
      edges: edges
        .filter((edge) => edge.length !== 0)
        .map((edge) => ({ ...edge, from: keptId(edge.from), to: keptId(edge.to) })),
      vertices: this.#vertices.filter((_, v) => joined.root(v) === v),
    };
  }
}
