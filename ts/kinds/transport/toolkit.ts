// EPANET's toolkit, from the package epanet-js. Its own wrappers print warnings and return one value a call,
// so the C functions are called directly.
import { importEpanet } from "#runtime-platform";
import { NetpdeError, messageOf } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import { loadError } from "../../runtime/binary.js";

/** The parts of the engine that are used. Each `_EN_` function returns a code, which is an error above 100. */
interface Engine extends Record<`_EN_${string}`, (...values: number[]) => number> {
  _malloc(bytes: number): number;
  _free(address: number): void;
  allocateUTF8(text: string): number;
  UTF8ToString(address: number): string;
  HEAP32: Int32Array;
  HEAPF64: Float64Array;
}

interface Workspace {
  instance: Engine;
  writeFile(path: string, text: string): void;
  readFile(path: string): string;
  getError(code: number): string;
}

/** The toolkit's codes. */
export const COUNT = { nodes: 0, links: 2, patterns: 3 };
export const NODE_TYPE = { junction: 0, reservoir: 1, tank: 2 };
export const NODE = {
  ...{ initial: 4, sourceStrength: 5, sourcePattern: 6, sourceType: 7, demand: 9 },
  ...{ initialVolume: 14, mixing: 15, bulk: 23, greatestVolume: 25 },
};
export const PLAIN_PIPE = 1;
export const LINK = { diameter: 0, length: 1, bulk: 6, wall: 7, flow: 8 };
export const OPTION = {
  demandFactor: 4,
  viscosity: 13,
  diffusivity: 18,
  bulkOrder: 19,
  wallOrder: 20,
  tankOrder: 21,
  limit: 22,
};
export const TIME = { duration: 0, patternStep: 3, patternStart: 4, reportStep: 5, reportStart: 6 };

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

  constructor(workspace: Workspace) {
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
    return this.#engine.UTF8ToString(this.#slots[0]);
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

  /** What the model's own analysis follows, whether its values are concentrations, and the mg/L in its unit of concentration. */
  quality(): { follows: "nothing" | "a chemical" | "age" | "a trace"; isSubstance: boolean; unit: number } {
    const follows = (["nothing", "a chemical", "age", "a trace"] as const)[this.integers(4, "getqualinfo")[0]];
    const isMicro = follows === "a chemical" && /^[uµμ]g/i.test(this.#engine.UTF8ToString(this.#slots[2]));
    return { follows, isSubstance: follows === "nothing" || follows === "a chemical", unit: isMicro ? 1e-3 : 1 };
  }

  /** Returns the report. */
  close(): string {
    this.attempt("close");
    this.attempt("deleteproject");
    for (const address of this.#owned) this.#engine._free(address);
    return this.#workspace.readFile(REPORT);
  }
}

/** EPANET's first complaint, with the line of the model that it quotes. */
function refusalOf(report: string, text: string, fallback: string): NetpdeError {
  const [complaints, plain] = [
    [...report.matchAll(/^ *(Error \d+:.*?)(?::\r?\n(.*))?\r?$/gm)],
    (line: string): string => line.trim().replace(/\s+/g, " "),
  ];
  const [, said = fallback, quoted = ""] = complaints.at(0) ?? [];
  const line = plain(quoted) === "" ? 0 : text.split("\n").findIndex((own) => plain(own) === plain(quoted)) + 1;
  const others = complaints.filter(([, own]) => !own.startsWith("Error 200")).length - 1;
  const more = others > 0 ? ` It found ${String(others)} more.` : "";
  return badFile(`EPANET refuses the model: ${plain(said)}.${more}`, line > 0 ? line : undefined);
}

/** EPANET cuts a long line in two, and overruns its buffers on a long word. Comments may be of any length. */
function withoutComments(text: string): string {
  const bytes = (part: string): number => new TextEncoder().encode(part).length;
  const lines = text.split("\n").map((line) => line.split(";", 1)[0]);
  const isTooLong = (line: string): boolean =>
    line.length > 80 && (bytes(line) > 1020 || (line.match(/"[^"]*"?|\S+/g) ?? []).some((word) => bytes(word) > 250));
  const long = lines.findIndex(isTooLong);
  if (long >= 0)
    throw badFile("EPANET takes lines of up to 1,020 bytes and words of up to 250. Shorten this one.", long + 1);
  return lines.join("\n");
}

function runOn<Value>(workspace: Workspace, text: string, use: (project: Project) => Value): [Value, string] {
  workspace.writeFile(INPUT, text);
  const project = new Project(workspace);
  let value: Value;
  try {
    project.call("open", INPUT, REPORT, "");
    value = use(project);
  } catch (cause) {
    if (cause instanceof Refusal) throw refusalOf(project.close(), text, cause.message);
    if (cause instanceof NetpdeError) project.close();
    throw cause;
  }
  return [value, project.close()];
}

/** Opens the text of an input file for `use`. Returns its value and EPANET's report. */
export async function withProject<Value>(text: string, use: (project: Project) => Value): Promise<[Value, string]> {
  const [bare, engine] = [withoutComments(text), (loading ??= load())];
  const workspace = await engine;
  if (engine !== loading) return withProject(text, use);
  try {
    return runOn(workspace, bare, use);
  } catch (cause) {
    if (cause instanceof NetpdeError) throw cause;
    // A trap leaves the engine's memory in doubt, so the next model gets a new engine.
    loading = undefined;
    throw new NetpdeError("invalid-file", `EPANET failed on the model: ${messageOf(cause)}`, { cause });
  }
}
