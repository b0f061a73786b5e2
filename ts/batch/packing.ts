// Carries a result from a worker to the main thread, where it gets its methods back.
import type { Wasm } from "../../pkg/core.js";
import type { ProblemName, Result } from "../api/functions.js";
import type { Held } from "../control/controls.js";
import { FieldSpec } from "../diffusion/fields.js";
import type { Model } from "../control/model.js";
import type { DiffusionModel } from "../diffusion/model.js";
import { DiffusionResult } from "../control/results.js";
import type { Solved } from "../control/verdicts.js";
import { FIELD_NAMES, type FlatGraph } from "../graph/flat.js";
import { IdIndex } from "../problem/id-index.js";
import { type SavedPlannedResult, asPlannedResult } from "../planning/results.js";
import { isPlanned } from "../planning/types.js";
import type { Field, Id } from "../problem/types.js";
import { type SupplyResult, withToJSON } from "../supply/results.js";

/** The large parts of a model. A sweep changes few of them, so each is sent only when it is another than the last. */
interface Parts {
  graph: Omit<FlatGraph, "vertices"> & { ids: Id[]; aliases: [Id, number][] };
  /** In the order of `FIELD_NAMES`. Transport has none. */
  fields: Field[];
  held: Held;
  operator: Model["operator"];
  data: Model["data"];
  discretisation: Wasm.Discretisation;
}

export type Packed =
  | { planned: SavedPlannedResult }
  | { supply: Omit<SupplyResult, "toJSON"> }
  | {
      parts: Partial<Parts>;
      model: Omit<Model, keyof Parts>;
      solution: Solved;
      state: Float64Array;
      warnings: string[];
    };

/** The worker's end. Its packs must be opened in order, by one `Unpacker`. */
export class Packer {
  #sent: Partial<Record<keyof Parts, unknown>> = {};

  /** The pack, and the buffers that can move with it. */
  pack(result: Result<ProblemName>): [Packed, ArrayBufferLike[]] {
    if (isPlanned(result)) return [{ planned: result }, []];
    if (result.kind === "supply") {
      const { queue, release, outflow } = result.arcs[0];
      return [{ supply: result }, [queue.buffer, release.buffer, outflow.buffer]];
    }
    const { model: whole, solution, outcome } = result.origin();
    const { graph, fields, held, operator, data, ...model } = { fields: null, ...whole };
    const [{ vertices, ...flat }, { state, discretisation }] = [graph, outcome];
    const [sent, now] = [this.#sent, { graph, fields, held, operator, data, discretisation }];
    const all: Parts = {
      ...now,
      graph: { ...flat, ids: vertices.ids, aliases: vertices.aliases },
      fields: fields ? FIELD_NAMES.map((name) => fields[name].everywhere) : [],
    };
    const parts = Object.fromEntries(
      Object.entries(all).filter(([key]) => sent[key as keyof Parts] !== now[key as keyof Parts]),
    );
    this.#sent = now;
    const bare = { ...solution, answer: { ...solution.answer, discretisation: undefined } };
    return [{ parts, model, solution: bare, state, warnings: result.warnings }, [state.buffer]];
  }
}

/** Most results are never asked for a vertex by its id, so the index waits until one is. */
function withIndex({ ids, aliases, ...flat }: Parts["graph"]): FlatGraph {
  let index: IdIndex | undefined;
  return {
    ...flat,
    get vertices() {
      return (index ??= IdIndex.of(ids, aliases));
    },
  };
}

export class Unpacker {
  #parts?: Parts;
  #built?: Pick<DiffusionModel, "graph" | "fields">;

  unpack(packed: Packed): Result {
    if ("planned" in packed) return asPlannedResult(packed.planned) as Result<ProblemName> as Result;
    if ("supply" in packed) return withToJSON(packed.supply);
    const { parts: changed, solution, state, warnings } = packed;
    const parts = (this.#parts = { ...this.#parts, ...changed } as Parts);
    if (!this.#built || changed.graph || changed.fields) {
      const graph = this.#built && !changed.graph ? this.#built.graph : withIndex(parts.graph);
      const specs = parts.fields.map((field, i) => [FIELD_NAMES[i], new FieldSpec(FIELD_NAMES[i], graph, field)]);
      this.#built = { graph, fields: Object.fromEntries(specs) as DiffusionModel["fields"] };
    }
    const { held, operator, data, discretisation } = parts;
    const model = {
      ...packed.model,
      ...this.#built,
      held,
      operator,
      data,
      warnings,
      cost: { ...packed.model.cost, warnings: [] },
    } as Model;
    const answer = { ...solution.answer, warnings: [] };
    return new DiffusionResult(model, solution, { answer, state, discretisation }) as Result;
  }
}
