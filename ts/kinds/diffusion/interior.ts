// The state within the edges: between the nodes of a mesh, or from the exact solution.
import type { Wasm } from "../../../pkg/core.js";
import { extent } from "../../common/extent.js";
import { evenShares } from "../../common/lists.js";
import type { FieldName } from "../../graph/flat.js";
import type { Id } from "../../problem/types.js";
import { diffusionInstance } from "../../runtime/modules.js";
import type { Fluxes, Interior, StateField, Values } from "../control/model.js";
import type { EdgePoint, EdgeProfile } from "../control/places.js";
import { once } from "../control/session.js";
import { EdgeMesh } from "../control/edge-mesh.js";
import type { DiffusionModel } from "./model.js";

/** The points of a profile of the exact solution. */
const EXACT_POINTS = 33;
/** A snapshot of it has so many points that straight lines between them are off by this share of its range on the edge. */
const EXACT_ERROR = 1e-5;

/** The model on the mesh of an answer, with the user's functions replaced by the values that they gave. */
function frozen(model: DiffusionModel, { mesh, sampled }: Wasm.Discretisation): DiffusionModel {
  const [operator, data]: [Wasm.Operator, Wasm.Data] = [
    { ...model.operator, mesh: { given: mesh } },
    { ...model.data },
  ];
  for (const [name, samples] of sampled) {
    const field = { value: 1, samples, onMesh: true };
    if (name === "diffusion" || name === "reaction" || name === "storage" || name === "weight") operator[name] = field;
    else data[name] = field;
  }
  return { ...model, operator, data };
}

/** The model whose fixed vertices are value controls without a cost, so that Rust tells their fluxes. */
function unfixed(model: DiffusionModel, u: Float64Array): [DiffusionModel, Float64Array] {
  const { operator, data, steps } = model;
  const controls = Uint32Array.from([...operator.controls, ...operator.fixed]);
  const [count, width, fixed] = [operator.controls.length, controls.length, data.fixedValues];
  const values = new Float64Array(width * steps).map((_, i) => {
    const [k, c] = [Math.floor(i / width), i % width];
    return c < count ? u[k * count + c] : fixed[(k * (width - count) + c - count) % fixed.length];
  });
  const changed = {
    operator: {
      ...operator,
      controls,
      injects: controls.map((_, c) => operator.injects.at(c) ?? 0),
      fixed: new Uint32Array(),
    },
    data: { ...data, fixedValues: new Float64Array() },
  };
  return [{ ...model, ...changed }, values];
}

export class DiffusionInterior implements Interior {
  readonly #model: DiffusionModel;
  readonly #discretisation: Wasm.Discretisation;
  readonly #isExact: boolean;
  #edgeMesh?: EdgeMesh;

  constructor(model: DiffusionModel, discretisation: Wasm.Discretisation) {
    [this.#model, this.#discretisation] = [model, discretisation];
    this.#isExact = discretisation.mesh.intervals.length === 0;
  }

  at(field: StateField, point: EdgePoint, values: Values): number {
    const [e, share] = this.#edges.locate(point);
    return this.#sample(field, e, Float64Array.of(share), values)[0];
  }

  along(field: StateField, edge: Id, values: Values): EdgeProfile {
    const e = this.#edges.find(edge);
    return this.#edges.profile(
      e,
      this.#isExact ? this.#sample(field, e, evenShares(EXACT_POINTS), values) : this.#edges.values(e, values(field)),
    );
  }

  sample(e: number, shares: Float64Array, values: Values): Float64Array {
    return this.#sample("state", e, shares, values);
  }

  compute(stream: StateField, controls: Float64Array): Float64Array {
    const model = frozen(this.#model, this.#discretisation);
    return once((session) =>
      session.run(model, (raw, caller) => {
        raw.evaluate({ cost: model.cost.message, method: {}, controls, stream }, caller);
        return caller.streamed;
      }),
    );
  }

  fluxes(u: Float64Array): Fluxes {
    const [model, controls] = unfixed(frozen(this.#model, this.#discretisation), u);
    const [width, count] = [model.operator.controls.length, this.#model.operator.controls.length];
    const cost = { controls: new Float64Array(5 * width), hold: 1, stateBounds: [] };
    const [{ flux }, all] = once((session) =>
      session.run(
        model,
        (raw, caller) =>
          [raw.evaluate({ cost, method: {}, controls, stream: "flux" }, caller), caller.streamed] as const,
      ),
    );
    const nodal = (e: number, step: number): Float64Array =>
      this.#edges.fluxes(e, all.subarray((step * all.length) / model.steps));
    // The exact flux solves the edge's equation without its source.
    const sample = (e: number, step: number, shares: Float64Array): Float64Array => {
      const values = nodal(e, step);
      return this.#isExact
        ? this.#exact(e, shares, { state: [values[0], values[1]] }, 0)
        : this.#edges.interpolate(e, values, shares);
    };
    return {
      atFixed: (place, step) => flux[step * width + count + place],
      at: (point, step) => {
        const [e, share] = this.#edges.locate(point);
        return sample(e, step, Float64Array.of(share))[0];
      },
      along: (edge, step) => {
        const e = this.#edges.find(edge);
        return this.#edges.profile(e, this.#isExact ? sample(e, step, evenShares(EXACT_POINTS)) : nodal(e, step));
      },
    };
  }

  contents(_u: Float64Array, _step: number, values: Values): ReturnType<Interior["contents"]> {
    const edges = Array.from(this.#model.graph.length, (length, e) => {
      if (this.#isExact) return this.#bisected(e, values);
      const profile = this.#edges.profile(e, this.#edges.values(e, values("state")));
      return { shares: Array.from(profile.x, (x) => x / length), values: Array.from(profile.values) };
    });
    return { edges };
  }

  /** The exact state, with a point halfway between two others wherever it is off their line. */
  #bisected(e: number, state: Values): { shares: number[]; values: number[] } {
    for (let shares = [0, 0.5, 1]; ;) {
      const halved = shares.flatMap((share, i) => (i > 0 ? [(shares[i - 1] + share) / 2, share] : share));
      const values = Array.from(this.sample(e, Float64Array.from(halved), state));
      const [least, most] = extent(values);
      const allowed = EXACT_ERROR * (most - least) + 1e-14 * Math.max(most, -least);
      const isOff = (i: number): boolean =>
        halved[i] - halved[i - 1] > 1e-12 && Math.abs(values[i] - (values[i - 1] + values[i + 1]) / 2) > allowed;
      const kept = halved.filter((_, i) => i % 2 === 0 || isOff(i));
      if (kept.length === shares.length) return { shares, values: values.filter((_, i) => i % 2 === 0) };
      shares = kept;
    }
  }

  get #edges(): EdgeMesh {
    return (this.#edgeMesh ??= new EdgeMesh(this.#model.graph, this.#discretisation.mesh));
  }

  #sample(field: StateField, e: number, shares: Float64Array, values: Values): Float64Array {
    if (!this.#isExact) return this.#edges.interpolate(e, this.#edges.values(e, values(field)), shares);
    const { tail, head } = this.#model.graph;
    const ends = (of: Float64Array): [number, number] => [of[tail[e]], of[head[e]]];
    return this.#exact(e, shares, {
      state: ends(values("state")),
      adjoint: field === "adjoint" ? ends(values(field)) : undefined,
    });
  }

  #exact(
    e: number,
    shares: Float64Array,
    ends: Pick<Wasm.ExactEdge, "state" | "adjoint">,
    sourceFactor = 1,
  ): Float64Array {
    const { graph, fields } = this.#model;
    const constant = (name: FieldName): number => {
      const given = fields[name].on(e);
      if (typeof given === "number" || typeof given === "object") return typeof given === "number" ? given : given[0];
      return this.#discretisation.sampled.find(([own]) => own === name)?.[1].values[e] ?? NaN;
    };

    const edge: Wasm.ExactEdge = {
      constants: [
        graph.length[e],
        constant("diffusion"),
        constant("reaction"),
        sourceFactor * (constant("source") + constant("reaction") * (graph.rest ?? 0)),
        constant("target"),
      ],
      weight: constant("weight"),
      ...ends,
    };
    return diffusionInstance().call((wasm) => wasm.exactPoints(edge, graph.length[e], shares));
  }
}
