// The state within the edges: between the nodes of a mesh, or from the exact solution.
import type { Wasm } from "../../../pkg/core.js";
import { evenShares } from "../../common/lists.js";
import type { FieldName } from "../../graph/flat.js";
import type { Id } from "../../problem/types.js";
import { diffusionInstance } from "../../runtime/modules.js";
import type { Interior, StateField } from "../control/model.js";
import type { EdgePoint, EdgeProfile } from "../control/places.js";
import { once } from "../control/session.js";
import { EdgeMesh } from "./edge-mesh.js";
import type { DiffusionModel } from "./model.js";

/** The points of a profile of the exact solution. */
const EXACT_POINTS = 33;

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

type Values = (field: StateField) => Float64Array;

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

  get #edges(): EdgeMesh {
    return (this.#edgeMesh ??= new EdgeMesh(this.#model.graph, this.#discretisation.mesh));
  }

  #sample(field: StateField, e: number, shares: Float64Array, values: Values): Float64Array {
    if (!this.#isExact) return this.#edges.interpolate(e, values(field), shares);
    const { graph, fields } = this.#model;
    const constant = (name: FieldName): number => {
      const given = fields[name].on(e);
      if (typeof given === "number" || typeof given === "object") return typeof given === "number" ? given : given[0];
      return this.#discretisation.sampled.find(([own]) => own === name)?.[1].values[e] ?? NaN;
    };
    const ends = (of: Float64Array): [number, number] => [of[graph.tail[e]], of[graph.head[e]]];
    const edge: Wasm.ExactEdge = {
      constants: [
        graph.length[e],
        constant("diffusion"),
        constant("reaction"),
        constant("source") + constant("reaction") * (graph.rest ?? 0),
        constant("target"),
      ],
      weight: constant("weight"),
      state: ends(values("state")),
      adjoint: field === "adjoint" ? ends(values(field)) : undefined,
    };
    return diffusionInstance().call((wasm) => wasm.exactPoints(edge, graph.length[e], shares));
  }
}
