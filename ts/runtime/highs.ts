// HiGHS, from the package highs. It is loaded when a solve first asks for it.
import type { Highs, Model } from "highs";
import type { Wasm } from "../../pkg/core.js";
import { NetpdeError, messageOf } from "../common/errors.js";
import { Binary } from "./binary.js";

/** Its memory never shrinks, so an instance that has grown past this is left to the garbage collector. */
const RETIRED_BYTES = 2 ** 29;
const NOTHING = new Float64Array(0);
/** HiGHS's own codes. */
const [SOLVE_ERROR, FEASIBLE] = [4, 2];

export const highs: {
  instance?: Highs;
  /** Why it could not be loaded. Solves then do without it. */
  failure?: string;
} = {};

/** Node, bundlers and the standalone files share this one copy. */
export const highsBinary = new Binary(
  "standalone/esm/highs.wasm",
  () => new URL("../../standalone/esm/highs.wasm", import.meta.url),
);

let loading: Promise<void> | undefined;

async function instantiate(): Promise<Highs> {
  const [module, { default: start }] = await Promise.all([highsBinary.compile(), import("./highs-glue.js")]);
  return new Promise((resolve, reject) => {
    const instantiateWasm = (imports: WebAssembly.Imports, take: (instance: WebAssembly.Instance) => void): void => {
      WebAssembly.instantiate(module, imports).then(take, reject);
    };
    start({ instantiateWasm }).then(resolve, reject);
  });
}

/** It never fails. */
export function ensureHighs(): Promise<void> {
  if (highs.instance) return Promise.resolve();
  return (loading ??= instantiate()
    .then((instance) => {
      [highs.instance, highs.failure] = [instance, undefined];
    })
    .catch((cause: unknown) => {
      highsBinary.forget();
      highs.failure = messageOf(cause instanceof NetpdeError ? (cause.cause ?? cause) : cause);
    })
    .finally(() => (loading = undefined)));
}

/** One model. An exception must not unwind through WebAssembly, so a failure only shows in the status of a run. */
export class HighsProgram implements Wasm.HighsProgram {
  readonly #instance = highs.instance;
  readonly #isWanted?: () => boolean;
  readonly #columns: number;
  #model?: Model;

  constructor([costs, lower, upper]: Float64Array[], integers: Uint32Array, isWanted?: () => boolean) {
    const numCols = (this.#columns = costs.length);
    this.#isWanted = isWanted;
    const integrality = new Int32Array(numCols);
    for (const column of integers) integrality[column] = 1;
    try {
      this.#model = this.#instance?.createModel({
        numCols,
        numRows: 0,
        colCost: costs,
        colLower: lower,
        colUpper: upper,
        rowLower: [],
        rowUpper: [],
        matrix: { format: "csr", numRows: 0, numCols, starts: [0], indices: [], values: [] },
        ...(integers.length > 0 && { integrality }),
      });
      this.#model?.options.set({ output_flag: false, ...(integers.length === 0 && { presolve: "off" }) });
    } catch (error) {
      this.#fail(error);
    }
  }

  setOption(name: string, value: number): void {
    this.#use((model) => model.options.set(name, value));
  }

  addRows(
    starts: Uint32Array,
    columns: Uint32Array,
    values: Float64Array,
    lower: Float64Array,
    upper: Float64Array,
  ): void {
    const [indices, size] = [Int32Array.from(columns), { numRows: lower.length, numCols: this.#columns }];
    const matrix = { format: "csr", ...size, starts: Int32Array.from(starts), indices, values } as const;
    this.#use((model) => model.addRows({ lower, upper, matrix }));
  }

  deleteRows(rows: Uint32Array): void {
    this.#use((model) => model.deleteRows({ kind: "set", indices: Int32Array.from(rows) }));
  }

  setStart(values: Float64Array): void {
    this.#use((model) => model.setSolution({ colValue: values }));
  }

  run(seconds: number): number {
    const isWanted = this.#isWanted;
    const ask = (event: { interrupt(): void }): undefined => {
      if (isWanted?.() === false) event.interrupt();
    };
    const status = this.#use((model) => {
      model.zeroAllClocks();
      model.options.set("time_limit", Math.min(seconds, 1e9));
      return model.run(isWanted && { 1: ask, 2: ask, 6: ask }).modelStatus;
    });
    return status ?? SOLVE_ERROR;
  }

  read(output: 0 | 1 | 2 | 3): Float64Array {
    const values = this.#use((model) => {
      if (output > 1) return (output === 2 ? model.getDualRay() : model.getPrimalRay())?.values;
      if (output === 1) return model.getSolution().rowDual;
      return Number(model.info.get("primal_solution_status")) === FEASIBLE ? model.getSolution().colValue : undefined;
    });
    return values ?? NOTHING;
  }

  free(): void {
    this.#use((model) => {
      model.dispose();
    });
    this.#model = undefined;
    if ((this.#instance?.memoryBytes ?? 0) > RETIRED_BYTES) this.#retire();
  }

  #use<Reply>(action: (model: Model) => Reply): Reply | undefined {
    try {
      return this.#model && action(this.#model);
    } catch (error) {
      this.#fail(error);
      return undefined;
    }
  }

  /** After anything but a refusal, the instance may be broken. */
  #fail(error: unknown): void {
    const model = this.#model;
    this.#model = undefined;
    if (this.#instance && error instanceof this.#instance.errors.HighsError) model?.dispose();
    else this.#retire();
  }

  #retire(): void {
    if (highs.instance === this.#instance) highs.instance = undefined;
  }
}
