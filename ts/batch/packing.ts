// Carries a result from a worker to the main thread, where it gets its methods back.
import type { Wasm } from "../../pkg/core.js";
import type { ProblemName, Result } from "../api/functions.js";
import type { Held } from "../control/controls.js";
import { FieldSpec } from "../diffusion/fields.js";
import type { Model } from "../control/model.js";
import type { DiffusionModel } from "../diffusion/model.js";
import { DiffusionResult, type Origin } from "../control/results.js";
import type { Solved } from "../control/verdicts.js";
import { FIELD_NAMES, type FlatGraph } from "../graph/flat.js";
import { IdIndex } from "../problem/id-index.js";
import { type SavedPlannedResult, asPlannedResult } from "../planning/results.js";
import { isPlanned } from "../planning/types.js";
import type { Field, Id } from "../problem/types.js";
import { type SupplyResult, withToJSON } from "../supply/results.js";
import { NumberWriter, areAlike, isPlain, readNumbers } from "./sweeps.js";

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

/** A number says where the numbers of a result start that is otherwise like the one before it. */
export type Packed =
  | number
  | { planned: SavedPlannedResult }
  | { supply: Omit<SupplyResult, "toJSON"> }
  | {
      parts: Partial<Parts>;
      model: Omit<Model, keyof Parts>;
      solution: Solved;
      state: Float64Array;
      warnings: string[];
    };

/** What goes with the packs of one message: the numbers, and the state of each pack that is a number, if states are sent. */
export interface Cargo {
  numbers: Float64Array;
  states: ArrayBufferLike[];
}

const NO_STATE = new Float64Array(0);

/** The worker's end. Its packs must be opened in order, by one `Unpacker`. */
export class Packer {
  #sent: Partial<Record<keyof Parts, unknown>> = {};
  /** The last result that was packed whole, if it is plain. */
  #pattern?: Origin;
  readonly #numbers = new NumberWriter();
  readonly #states: ArrayBufferLike[] = [];
  readonly #movable: ArrayBufferLike[] = [];

  /** Ends a message. Returns its cargo, and the buffers that can move with it. */
  seal(): [Cargo, ArrayBufferLike[]] {
    const cargo = { numbers: this.#numbers.take(), states: this.#states.splice(0) };
    return [cargo, [...this.#movable.splice(0), ...cargo.states, cargo.numbers.buffer]];
  }

  /** Packs the numbers of results without states, which are otherwise like the last that was packed as a number. */
  packNumbers(numbers: Float64Array): number[] {
    return this.#numbers.append(numbers, this.#pattern as Origin);
  }

  pack(result: Result<ProblemName>): Packed {
    if (isPlanned(result)) return { planned: result };
    if (result.kind === "supply") {
      const { queue, release, outflow } = result.arcs[0];
      this.#movable.push(queue.buffer, release.buffer, outflow.buffer);
      return { supply: result };
    }
    const origin = result.origin();
    const plain = isPlain(origin, result.warnings);
    if (plain && this.#pattern && areAlike(origin, this.#pattern)) {
      if (origin.outcome.state.length > 0) this.#states.push(origin.outcome.state.buffer);
      return this.#numbers.write(origin);
    }
    this.#pattern = plain ? origin : undefined;
    const { model: whole, solution, outcome } = origin;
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
    // An empty state is shared by all results that lack one.
    if (state.length > 0) this.#movable.push(state.buffer);
    return { parts, model, solution: bare, state, warnings: result.warnings };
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
  #pattern?: Origin;

  /** Whether a state that was left out has been asked for since. */
  wantsStates = false;
  readonly #onRead = (): void => {
    this.wantsStates = true;
  };

  /** It takes what it needs out of the `cargo` of the pack's message. */
  unpack(packed: Packed, cargo: Cargo): Result {
    if (typeof packed === "number") {
      const buffer = cargo.states.shift();
      const given = buffer ? { state: new Float64Array(buffer) } : { state: NO_STATE, onRead: this.#onRead };
      const { model, solution, outcome } = readNumbers(this.#pattern as Origin, cargo.numbers, packed, given);
      return new DiffusionResult(model, solution, outcome) as Result;
    }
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
    const outcome = {
      answer,
      state,
      discretisation,
      onRead: state.length > 0 || answer.deferred ? undefined : this.#onRead,
    };
    this.#pattern = { model, solution: { ...solution, answer }, outcome };
    return new DiffusionResult(model, solution, outcome) as Result;
  }
}
