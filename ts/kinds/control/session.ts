// One operator in Rust, with its factorisations or the recorded moves of its water.
import type { Wasm, createBindings } from "../../../pkg/core.js";
import type { SolveOptions } from "../../problem/types.js";
import type { Caller } from "../../runtime/caller.js";
import { type CallContext, type Instance, beforeNextCall } from "../../runtime/instance.js";
import { core, diffusionInstance } from "../../runtime/modules.js";
import { explainFailure } from "./messages.js";
import { type ControlModel, type RawSession, membersOf } from "./model.js";

/** A reply with as much of its state as was sent, and what it takes to read that. */
export interface Outcome {
  answer: Wasm.Answer;
  /** The whole state, that at the vertices alone, or nothing. */
  state: Float64Array;
  discretisation: Wasm.Discretisation;
  /** Is asked first for a state that is not whole. It has none once Rust has gone on to other work. */
  fetchState?: () => Float64Array | undefined;
}

/** That of one scenario. */
export function outcomeIn([answer, state]: [Wasm.Answer, Float64Array]): Outcome {
  return { answer, state, discretisation: answer.discretisation as Wasm.Discretisation };
}

/** Those of all scenarios, each of which has the misses of the rules on the controls too. */
export function joinedMisses(each: readonly Pick<Wasm.Answer, "misses">[]): Wasm.Miss[] {
  return each.flatMap(({ misses = [] }, scenario) =>
    misses
      .filter(({ limit }) => scenario === 0 || limit.origin.key === "stateBounds")
      .map((miss) => ({ ...miss, limit: { ...miss.limit, origin: { ...miss.limit.origin, scenario } } })),
  );
}

/** How Rust reaches a model's functions, and how its failures are worded. */
export function callbacksFor(model: ControlModel): CallContext {
  return {
    sampler: (fn, edge, time, shares) => model.equation.sample?.(model, fn, edge, time, shares),
    explain: (failure) => explainFailure(failure, model),
  };
}

type RawOf<Model extends ControlModel> = ReturnType<Model["equation"]["open"]>;

export class Session {
  /** The small module lacks some of the core's exports, and is never asked for them. */
  readonly #instance = diffusionInstance() as Instance<ReturnType<typeof createBindings>>;
  readonly #isSmall = !core.isLoaded;
  #raw?: RawSession;
  /** The data that Rust holds now, for each scenario. */
  #loaded: object[] = [];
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
  run<Model extends ControlModel, Reply>(
    model: Model,
    action: (raw: RawOf<Model>, caller: Caller) => Reply,
    options?: SolveOptions,
  ): Reply {
    this.#running = true;
    try {
      return this.#instance.call(
        (wasm, caller) => {
          const held = this.#raw;
          this.#raw ??= model.equation.open(wasm, model);
          membersOf(model).forEach(({ data }, s) => {
            if (this.#loaded[s] !== data) held?.load(data, s);
            this.#loaded[s] = data;
          });
          return action(this.#raw as RawOf<Model>, caller);
        },
        { options, ...callbacksFor(model) },
      );
    } finally {
      this.#running = false;
    }
  }

  /** Call this within `run`, on each answer that comes with a state. */
  outcome(answer: Wasm.Answer, caller: Caller): Outcome {
    if (answer.scenarios) {
      const { answer: first, state, discretisation } = outcomeIn(answer.scenarios[0]);
      const misses = joinedMisses(answer.scenarios.map(([own]) => own));
      return {
        answer: { ...answer, flux: first.flux, readings: first.readings, misses },
        state: state.slice(),
        discretisation,
      };
    }
    const discretisation = (this.#discretisation = answer.discretisation ?? this.#discretisation);
    if (!discretisation) throw new Error("an answer came without its mesh");
    return { answer, state: caller.streamed, discretisation };
  }

  /** The whole state of the answer just before, unless it is gone. */
  wholeState(model: ControlModel): Float64Array | undefined {
    if (!this.#raw || !this.available) return undefined;
    return this.run(model, (raw, caller) => {
      raw.sendState?.(caller);
      return caller.streamed;
    });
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

/**
 * Keeps a session until the next call into WebAssembly, so that a state which is read at once needs no new factorisation.
 * That costs nothing, since WebAssembly's memory never shrinks. One that `isSpent` is freed afterwards.
 */
export function keepForState(session: Session, model: ControlModel, isSpent: boolean): Outcome["fetchState"] {
  let kept: Session | undefined = session;
  beforeNextCall(() => {
    if (isSpent) kept?.free();
    kept = undefined;
  });
  return () => {
    const taken = kept;
    kept = undefined;
    try {
      return taken?.wholeState(model);
    } finally {
      if (isSpent) taken?.free();
    }
  };
}
