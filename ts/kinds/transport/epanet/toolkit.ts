// EPANET's toolkit, from the package epanet-js. Its own wrappers print warnings and return one value a call,
// so the C functions are called directly.
import { importEpanet } from "#runtime-platform";
import { NetpdeError, messageOf } from "../../../common/errors.js";
import { badFile } from "../../../common/file-errors.js";
import { decodeAs } from "../../../formats/text/decode.js";
import { encode } from "../../../formats/text/encode.js";
import { loadError } from "../../../runtime/binary.js";
import { type Input, fileOf } from "./input.js";
import { textOf } from "./lines.js";

/** The parts of the engine that are used. Each `_EN_` function returns a code, which is an error above 100. */
interface Engine extends Record<`_EN_${string}`, (...values: number[]) => number> {
  _malloc(bytes: number): number;
  _free(address: number): void;
  allocateUTF8(text: string): number;
  HEAP32: Int32Array;
  HEAPF64: Float64Array;
}

interface Workspace {
  instance: Engine;
  writeFile(path: string, bytes: Uint8Array): void;
  readFile(path: string, form: "binary"): Uint8Array;
  getError(code: number): string;
}

/** That of runtime/epanet-engine.ts. */
export const VERSION = "2.3.5";

/** The toolkit's codes. */
export const COUNT = { nodes: 0, links: 2, patterns: 3 };
export const NODE_TYPE = { junction: 0, reservoir: 1, tank: 2 };
export const NODE = {
  ...{ initial: 4, sourceStrength: 5, sourcePattern: 6, sourceType: 7, demand: 9, quality: 12 },
  ...{ initialVolume: 14, mixing: 15, mixingFraction: 22, bulk: 23, greatestVolume: 25 },
};
export const PLAIN_PIPE = 1;
export const LINK = { diameter: 0, length: 1, bulk: 6, wall: 7, flow: 8 };
export const OPTION = {
  demandFactor: 4,
  viscosity: 13,
  unbalanced: 14,
  diffusivity: 18,
  bulkOrder: 19,
  wallOrder: 20,
  tankOrder: 21,
  limit: 22,
};
export const TIME = {
  duration: 0,
  hydraulicStep: 1,
  patternStep: 3,
  patternStart: 4,
  reportStep: 5,
  reportStart: 6,
  ruleStep: 7,
};

const [INPUT, REPORT] = ["model.inp", "model.rpt"];
/** Room for the few values or names that one call returns. */
const SLOT_BYTES = 256;

let loading: Promise<Workspace> | undefined;

async function load(): Promise<Workspace> {
  try {
    return (await (await importEpanet()).openWorkspace()) as Workspace;
  } catch (cause) {
    loading = undefined;
    throw loadError(cause, "EPANET", "Check that all of netpde's files were deployed.");
  }
}

/** A code that EPANET returned. Its report says more. */
class Refusal extends Error {}

/** One open model. Nodes, links and patterns count from 1. */
export class Project {
  readonly #workspace: Workspace;
  readonly #engine: Engine;
  readonly #owned: number[] = [];
  readonly #slots: number[];
  readonly #handle: number;
  /** For one value of each node or link. */
  #column?: number;

  constructor(
    workspace: Workspace,
    readonly encoding: string,
  ) {
    [this.#workspace, this.#engine] = [workspace, workspace.instance];
    this.#slots = [0, 1, 2, 3].map(() => this.#own(this.#engine._malloc(SLOT_BYTES)));
    this.#engine._EN_createproject(this.#slots[0]);
    this.#handle = this.#engine.HEAP32[this.#slots[0] / 4];
  }

  #own(address: number): number {
    this.#owned.push(address);
    return address;
  }

  /** The code, which may be an error. */
  attempt(name: string, ...values: (number | string)[]): number {
    const passed = values.map((own) => (typeof own === "number" ? own : this.#own(this.#engine.allocateUTF8(own))));
    return this.#engine[`_EN_${name}`](this.#handle, ...passed);
  }

  call(name: string, ...values: (number | string)[]): void {
    const code = this.attempt(name, ...values);
    if (code > 100) throw new Refusal(this.#workspace.getError(code));
  }

  /** The first `count` results of a function that returns whole numbers. */
  integers(count: number, name: string, ...values: number[]): number[] {
    const slots = this.#slots.slice(0, count);
    this.call(name, ...values, ...slots);
    return slots.map((slot) => this.#engine.HEAP32[slot / 4]);
  }

  integer(name: string, ...values: number[]): number {
    return this.integers(1, name, ...values)[0];
  }

  /** Empty where the model has no such values. */
  reals(count: number, name: string, ...values: number[]): number[] {
    const slots = this.#slots.slice(0, count);
    return this.attempt(name, ...values, ...slots) > 100 ? [] : slots.map((slot) => this.#engine.HEAPF64[slot / 8]);
  }

  real(name: string, ...values: number[]): number {
    this.call(name, ...values, this.#slots[0]);
    return this.#engine.HEAPF64[this.#slots[0] / 8];
  }

  text(name: string, index: number): string {
    this.call(name, index, this.#slots[0]);
    const bytes = new Uint8Array(this.#engine.HEAP32.buffer, this.#slots[0], SLOT_BYTES);
    return this.#decoded(bytes.subarray(0, bytes.indexOf(0)));
  }

  /** EPANET may cut a text within a letter. */
  #decoded(bytes: Uint8Array): string {
    if (bytes.length < SLOT_BYTES && bytes.every((byte) => byte < 0x80)) return String.fromCharCode(...bytes);
    return decodeAs(bytes, this.encoding) ?? new TextDecoder(this.encoding).decode(bytes);
  }

  /** One property of all nodes or links. */
  column(of: "node" | "link", property: number): Float64Array {
    const [nodes, links] = [COUNT.nodes, COUNT.links].map((kind) => this.integer("getcount", kind));
    this.#column ??= this.#own(this.#engine._malloc(8 * Math.max(nodes, links)));
    this.call(`get${of}values`, property, this.#column);
    return this.#engine.HEAPF64.slice(this.#column / 8, this.#column / 8 + (of === "node" ? nodes : links));
  }

  pattern(index: number): number[] {
    return Array.from({ length: this.integer("getpatternlen", index) }, (_, i) =>
      this.real("getpatternvalue", index, i + 1),
    );
  }

  setPattern(index: number, factors: readonly number[]): void {
    const address = this.#own(this.#engine._malloc(8 * factors.length));
    this.#engine.HEAPF64.set(factors, address / 8);
    this.call("setpattern", index, address, factors.length);
  }

  /** Returns the report. */
  close(): string {
    this.attempt("close");
    this.attempt("deleteproject");
    for (const address of this.#owned) this.#engine._free(address);
    return this.#decoded(this.#workspace.readFile(REPORT, "binary"));
  }
}

/** EPANET's first complaint, with the line of the model that it quotes. */
function refusalOf(report: string, { lines }: Input, fallback: string): NetpdeError {
  const [complaints, plain] = [
    [...report.matchAll(/^ *(Error \d+:.*?)(?::\r?\n(.*))?\r?$/gm)],
    (line: string): string => line.trim().replace(/\s+/g, " "),
  ];
  const [, said = fallback, quoted = ""] = complaints.at(0) ?? [];
  const line = plain(quoted) === "" ? undefined : lines.find((own) => plain(textOf(own, false)) === plain(quoted));
  const others = complaints.filter(([, own]) => !own.startsWith("Error 200")).length - 1;
  const more = others > 0 ? ` It found ${String(others)} more.` : "";
  return badFile(`EPANET refuses the model: ${plain(said)}.${more}`, line?.number);
}

function runOn<Value>(
  workspace: Workspace,
  input: Input,
  file: string,
  use: (project: Project) => Value,
): [Value, string] {
  workspace.writeFile(INPUT, encode(file, input.encoding, "?".charCodeAt(0)) ?? new Uint8Array());
  const project = new Project(workspace, input.encoding);
  let value: Value;
  try {
    project.call("open", INPUT, REPORT, "");
    value = use(project);
  } catch (cause) {
    if (cause instanceof Refusal) throw refusalOf(project.close(), input, cause.message);
    if (cause instanceof NetpdeError) project.close();
    throw cause;
  }
  return [value, project.close()];
}

/** Opens a model for `use`, and with `isWhole` its comments too. Returns the value of `use` and EPANET's report. */
export async function withProject<Value>(
  input: Input,
  use: (project: Project) => Value,
  isWhole = false,
): Promise<[Value, string]> {
  const [file, engine] = [fileOf(input, isWhole), (loading ??= load())];
  const workspace = await engine;
  if (engine !== loading) return withProject(input, use, isWhole);
  try {
    return runOn(workspace, input, file, use);
  } catch (cause) {
    if (cause instanceof NetpdeError) throw cause;
    // A trap leaves the engine's memory in doubt, so the next model gets a new engine.
    loading = undefined;
    throw new NetpdeError("invalid-file", `EPANET failed on the model: ${messageOf(cause)}`, { cause });
  }
}
