// Turns the schema's findings into one message that names the key.
import type * as z from "./zod.js";
import { invalid, show } from "../common/errors.js";
import { isObject } from "../common/objects.js";
import { suggestion } from "../common/suggestions.js";
import type { SolveOptions } from "./types.js";

type Issue = z.core.$ZodIssue;
type Path = readonly PropertyKey[];

function pathText(path: Path): string {
  const step = (key: PropertyKey): string =>
    typeof key === "string" && /^[$a-z_]\w*$/i.test(key) ? `.${key}` : `[${show(key)}]`;
  return path.map(step).join("").replace(/^\./, "") || "problem";
}

/** A misspelt key also shows up as a missing one, and is the better thing to report. */
function mostTelling(issues: readonly Issue[], base: Path): { issue: Issue; path: Path } {
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const path = [...base, ...issue.path];
  if (issue.code !== "invalid_union") return { issue, path };
  const wrongType = (found: Issue): boolean =>
    found.path.length === 0 &&
    (found.code === "invalid_union"
      ? found.errors.every((branch) => branch.some(wrongType))
      : ["invalid_type", "invalid_value", "custom"].includes(found.code));
  const distance = (branch: Issue[]): number =>
    branch.reduce((sum, found) => sum + (found.code === "unrecognized_keys" ? 1000 * found.keys.length : 0), 0);
  const near = issue.errors.filter((branch) => !branch.some(wrongType)).sort((a, b) => distance(a) - distance(b));
  return near.length > 0 ? mostTelling(near[0], path) : { issue, path };
}

export function check<Value>(schema: z.ZodMiniType<Value>, value: unknown, base: Path = []): Value {
  const outcome = schema.safeParse(value);
  if (outcome.success) return outcome.data;
  const { issue, path } = mostTelling(outcome.error.issues, []);
  if (issue.code === "unrecognized_keys")
    throw invalid(pathText([...base, ...path, issue.keys[0].slice(0, 60)]), issue.message);
  const found = path.reduce<unknown>((inner, key) => (inner as Record<PropertyKey, unknown> | undefined)?.[key], value);
  const complaint =
    found === undefined ? `is missing. It ${issue.message}.` : `${issue.message}, but is ${show(found)}.`;
  throw invalid(pathText([...base, ...path]), complaint);
}

/** zod passes over this key in a record, but it is an id like any other. */
export function checkProtoEntry(record: unknown, schema: z.ZodMiniType, name: string): void {
  if (isObject(record) && Object.hasOwn(record, "__proto__")) check(schema, record.__proto__, [name, "__proto__"]);
}

const FILE_KEYS = ["graph", "network", "sensors", "orders"];

export const namesFile = (value: unknown): value is { file: unknown } => isObject(value) && "file" in value;

export function refuseFiles(problem: Record<string, unknown>): void {
  const { sensors } = problem;
  const measured = Array.isArray(sensors) ? sensors.findIndex((own) => isObject(own) && namesFile(own.target)) : -1;
  const key = measured >= 0 ? `sensors[${String(measured)}].target` : FILE_KEYS.find((own) => namesFile(problem[own]));
  if (key !== undefined)
    throw invalid(
      `${key}.file`,
      'only readProblem from "netpde/node" opens files. Use that, or parse the file with "netpde/formats".',
    );
}

/** A misplaced key such as `method` would otherwise be passed over in silence. */
export function checkOptions(options: unknown, known: readonly string[], advice = ""): void {
  if (options === undefined) return;
  if (!isObject(options)) throw invalid("options", `must be an object, but is ${show(options)}.`);
  const stray = Object.keys(options).find((key) => !known.includes(key));
  if (stray !== undefined)
    throw invalid("options", `unknown key ${show(stray)}. ${suggestion(stray, known, "valid keys here")}${advice}`);
}

export function checkCallbacks({ onProgress, signal }: { onProgress?: unknown; signal?: unknown }): void {
  if (onProgress !== undefined && typeof onProgress !== "function")
    throw invalid("options.onProgress", `must be a function, but is ${show(onProgress)}.`);
  if (signal !== undefined && signal !== null && !(isObject(signal) && "aborted" in signal))
    throw invalid("options.signal", `must be an AbortSignal, such as a controller's signal, but is ${show(signal)}.`);
}

/** `more` are the keys that this caller takes besides. */
export function checkSolveOptions(options: SolveOptions | undefined, ...more: string[]): void {
  checkOptions(options, ["onProgress", "signal", ...more], " Settings go in the problem's solver.");
  checkCallbacks(options ?? {});
}

export function checkVersion(version: unknown, what: string): void {
  if (typeof version === "number" && version > 1) {
    throw invalid(
      "version",
      `this ${what} has version ${String(version)}, but this netpde reads version 1. Upgrade netpde.`,
    );
  }
}

export function withoutEntries(graph: object): object {
  const emptied = ([key, value]: [string, unknown]): [string, unknown] => [key, Array.isArray(value) ? [] : value];
  return Object.fromEntries(Object.entries(graph).map(emptied));
}

/** Options that may be left out. `list.map(f)` passes a number in their place, which counts as none. */
export function optionsOf<Options extends object>(options: Options | undefined): Partial<Options> {
  if ((options as unknown) === null) throw invalid("options", "must be an object or be left out, but is null.");
  return options ?? {};
}
