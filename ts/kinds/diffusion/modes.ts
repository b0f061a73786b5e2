// The slowest modes of a network.
import type { Wasm } from "../../../pkg/core.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { toList } from "../../common/lists.js";
import { isObject } from "../../common/objects.js";
import { figure } from "../../common/words.js";
import { count as countSchema } from "../../problem/schema-parts.js";
import type { Id } from "../../problem/types.js";
import { check } from "../../problem/validate.js";
import { core } from "../../runtime/modules.js";
import { type EdgeProfile, type Place, checkedIndex } from "../control/places.js";
import { callbacksFor } from "../control/session.js";
import { EdgeMesh } from "../control/edge-mesh.js";
import type { DiffusionModel } from "./model.js";

/** Without `mesh`, an estimated error above this gives a warning. */
const NOTABLE_ERROR = 1e-5;

/**
 * The slowest modes of a network. Each shape y has ∫storage·y² = 1, lumped storage included, and its largest value is
 * positive.
 */
export class Modes {
  /** In rising order, each as often as its multiplicity. A mode decays like exp(−λt). */
  readonly eigenvalues: number[];
  /** Sentences about whatever may make this answer less than it seems. */
  readonly warnings: string[];
  /** The vertices, then each edge's interior nodes; mode after mode. */
  readonly shapes: Float64Array;
  /** The length of one mode of `shapes`. */
  readonly nodes: number;
  readonly #model: DiffusionModel;
  readonly #edges: EdgeMesh;

  /** @internal */
  constructor(model: DiffusionModel, found: Wasm.Modes, shapes: Float64Array) {
    this.eigenvalues = toList(found.eigenvalues);
    this.warnings = [...model.warnings, ...doubtsAbout(model, found)];
    this.shapes = shapes;
    this.nodes = shapes.length / found.eigenvalues.length;
    this.#model = model;
    this.#edges = new EdgeMesh(model.graph, found.mesh);
  }

  /** The value of a mode at a vertex or on an edge. `mode` counts from 0. */
  shapeAt(place: Place, mode: number): number {
    if (!isObject(place)) return this.#shape(mode)[this.#model.graph.vertices.require(place, "vertex", "vertex")];
    const [e, share] = this.#edges.locate(place);
    return this.sampleEdge(e, Float64Array.of(share), mode)[0];
  }

  /** At the edge's mesh nodes, ends included. */
  shapeAlong(edge: Id, mode: number): EdgeProfile {
    const e = this.#edges.find(edge);
    return this.#edges.profile(e, this.#edges.values(e, this.#shape(mode)));
  }

  /** The eigenvalues, and each vertex's value in each mode. */
  toJSON(): { eigenvalues: number[]; warnings: string[]; vertices: { id: Id; shapes: number[] }[] } {
    const { eigenvalues, warnings, shapes, nodes } = this;
    const vertices = this.#model.graph.vertices.ids.map((id, v) => ({
      id,
      shapes: eigenvalues.map((_, k) => shapes[k * nodes + v]),
    }));
    return { eigenvalues, warnings, vertices };
  }

  /** @internal */
  model(): DiffusionModel {
    return this.#model;
  }

  /** @internal By the edge's position, whatever the ids are, at `shares` of the way along it. */
  sampleEdge(e: number, shares: Float64Array, mode: number): Float64Array {
    return this.#edges.interpolate(e, this.#edges.values(e, this.#shape(mode)), shares);
  }

  #shape(mode: number): Float64Array {
    return this.shapes.subarray(
      checkedIndex("mode", mode, this.shapes.length / this.nodes) * this.nodes,
      (mode + 1) * this.nodes,
    );
  }
}

function doubtsAbout({ kind, operator, cost, held }: DiffusionModel, { doubt = 0 }: Wasm.Modes): string[] {
  const [doubts, rules] = [
    new Array<string>(),
    [operator.diffusion, operator.reaction, operator.storage].flatMap((field) => field.rules?.list ?? []),
  ];
  if (kind === "parabolic" && rules.length > 0)
    doubts.push("Formulas and functions for the coefficients were taken at t = 0.");
  if (cost.choose !== undefined && held.injects.includes(0))
    doubts.push("Every listed value control was held at 0, since modes do not choose among them.");
  if (doubt === Infinity)
    doubts.push("The default mesh cannot follow the coefficients, so the eigenvalues may be off. Use smoother data.");
  else if (doubt > NOTABLE_ERROR)
    doubts.push(
      `The eigenvalues did not settle on the finest mesh. Their estimated error is ${doubt.toExponential(1)} of their size.`,
    );
  return doubts;
}

export function checkCount(count: unknown): void {
  checkLimit("count", check(countSchema, count, ["count"]), LIMITS.modes, "modes", "Ask for fewer.");
}

export function findModes(model: DiffusionModel, count: number): Modes {
  const [found, shapes] = core
    .instance()
    .call((wasm, caller) => [wasm.modes(model.operator, count, caller), caller.streamed] as const, callbacksFor(model));
  return new Modes(model, found, shapes);
}

export function modeTable({ eigenvalues }: Modes): string[][] {
  const rows = eigenvalues.map((value, k) => [String(k), figure(value, 10), value > 0 ? figure(1 / value) : "∞"]);
  return [["mode", "eigenvalue", "time constant"], ...rows];
}
