// One operator in Rust, with its factorisations or the recorded moves of its water.
import type { Wasm, createBindings } from "../../pkg/core.js";
import type { NetpdeError } from "../common/errors.js";
import { FIELD_NAMES } from "../graph/flat.js";
import type { SolveOptions } from "../problem/types.js";
import type { Caller, Sampler } from "../runtime/caller.js";
import type { Instance } from "../runtime/instance.js";
import { core, diffusionInstance } from "../runtime/modules.js";
import { explainFailure } from "./messages.js";
import type { Model } from "./model.js";

/** A reply with its state, and what it takes to read that. */
export interface Outcome {
  answer: Wasm.Answer;
  state: Float64Array;
  /** Set where a worker left the state out. It hears when that is computed after all. */
  onRead?: () => void;
  discretisation: Wasm.Discretisation;
}

/** How Rust reaches a model's functions, and how its failures are worded. */
export function callbacksFor(model: Model): {
  sampler: Sampler;
  explain: (failure: Wasm.Failure) => NetpdeError | undefined;
} {
  return {
    sampler: (fn, edge, time, shares) => {
      if (model.kind !== "transport") model.fields[FIELD_NAMES[fn]].sample(edge, time, shares);
    },
    explain: (failure) => explainFailure(failure, model),
  };
}

type Raw<Of extends Model> = Of extends { kind: "transport" } ? Wasm.TransportSession : Wasm.Session;

export class Session {
  /** The small module lacks some of the core's exports, and is never asked for them. */
  readonly #instance = diffusionInstance() as Instance<ReturnType<typeof createBindings>>;
  readonly #isSmall = !core.isLoaded;
  #raw?: Raw<Model>;
  /** The data that Rust holds now. */
  #loaded?: Model["data"];
  /** Rust sends it only when it changes. */
  #discretisation?: Wasm.Discretisation;
  #running = false;

  /** Whether it can take a call now: not after a trap, and not from within one of its own callbacks. */
  get available(): boolean {
    return !this.#instance.trapped && !this.#running;
  }

  /** Whether it is in the small module, although the core has been loaded since. */
  get isOutgrown(): boolean {
    return this.#isSmall && core.isLoaded;
  }

  /** Every call must come with the same operator. */
  run<Of extends Model, Reply>(
    model: Of,
    action: (raw: Raw<Of>, caller: Caller) => Reply,
    options?: SolveOptions,
  ): Reply {
    this.#running = true;
    try {
      return this.#instance.call(
        (wasm, caller) => {
          if (!this.#raw)
            this.#raw =
              model.kind === "transport"
                ? new wasm.TransportSession(model.operator, model.data)
                : new wasm.Session(model.operator, model.data);
          else if (this.#loaded !== model.data) this.#raw.load(model.data as Wasm.Data & Wasm.Substance);
          this.#loaded = model.data;
          return action(this.#raw as Raw<Of>, caller);
        },
        { options, ...callbacksFor(model) },
      );
    } finally {
      this.#running = false;
    }
  }

  /** Call this within `run`, on each answer that comes with a state. */
  outcome(answer: Wasm.Answer, caller: Caller): Outcome {
    const discretisation = (this.#discretisation = answer.discretisation ?? this.#discretisation);
    if (!discretisation) throw new Error("an answer came without its mesh");
    return { answer, state: caller.streamed, discretisation };
  }

  free(): void {
    if (this.#running) {
      queueMicrotask(() => {
        this.free();
      });
      return;
    }
    if (this.#raw) this.#instance.free(this.#raw);
    this.#raw = undefined;
  }
}

/** A session that leaves nothing to free. */
export function once<Reply>(use: (session: Session) => Reply): Reply {
  const session = new Session();
  try {
    return use(session);
  } finally {
    session.free();
  }
}
