// Turns the schema's findings into one message that names the key.
import type * as z from "./zod.js";
import { invalid, show } from "../common/errors.js";
import { plannedInflowSchema, plannedSchema, refuseOtherModel } from "../planning/schema.js";
import type { EveryProblem } from "../planning/types.js";
import { isId } from "./id-index.js";
import { inflowSchema, supplySchema } from "../supply/schema.js";
import { lumpedSchema, problemSchemas } from "./schema.js";
import { isObject, number } from "./schema-parts.js";

type Issue = z.core.$ZodIssue;
type Path = readonly PropertyKey[];

export { isObject };

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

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
function checkProtoEntry(record: unknown, schema: z.ZodMiniType, name: string): void {
  if (isObject(record) && Object.hasOwn(record, "__proto__")) check(schema, record.__proto__, [name, "__proto__"]);
}

export function checkProtoEntries({ fixed, lumped }: { fixed?: unknown; lumped?: unknown }): void {
  checkProtoEntry(fixed, number, "fixed");
  checkProtoEntry(lumped, lumpedSchema, "lumped");
}

export const namesFile = (value: unknown): value is { file: unknown } => isObject(value) && "file" in value;

export function refuseFiles({ graph, network, sensors, orders }: Record<string, unknown>): void {
  const measured = Array.isArray(sensors) ? sensors.findIndex((own) => isObject(own) && namesFile(own.target)) : -1;
  const key =
    measured >= 0
      ? `sensors[${String(measured)}].target`
      : Object.entries({ graph, network, sensors, orders }).find(([, value]) => namesFile(value))?.[0];
  if (key !== undefined)
    throw invalid(
      `${key}.file`,
      'only readProblem from "netpde/node" opens files. Use that, or parse the file with "netpde/formats".',
    );
}

/** A key such as `method` would otherwise be passed over in silence. */
export function checkSolveOptions(options: unknown): void {
  if (options === undefined) return;
  if (!isObject(options)) throw invalid("options", `must be an object, but is ${show(options)}.`);
  const stray = Object.keys(options).find((key) => key !== "onProgress" && key !== "signal");
  if (stray !== undefined)
    throw invalid(
      "options",
      `unknown key ${show(stray)}. Use onProgress and signal; settings go in the problem's solver.`,
    );
  if (options.onProgress !== undefined && typeof options.onProgress !== "function")
    throw invalid("options.onProgress", `must be a function, but is ${show(options.onProgress)}.`);
}

export function checkVersion(version: unknown, what: string): void {
  if (typeof version === "number" && version > 1) {
    throw invalid(
      "version",
      `this ${what} has version ${String(version)}, but this netpde reads version 1. Upgrade netpde.`,
    );
  }
}

/** Checks all but the entries of `graph.edges` and `graph.vertices`, which `flattenGraph` checks as it reads them. */
export function validateProblem(problem: unknown): asserts problem is EveryProblem {
  if (!isObject(problem)) throw invalid("problem", `must be an object, but is ${show(problem)}.`);
  checkVersion(problem.version, "problem");
  const { kind, graph } = problem;
  if (kind !== "elliptic" && kind !== "parabolic" && kind !== "supply" && kind !== "transport") {
    const near = Object.keys(problem).find((key) => key !== "kind" && key.trim().toLowerCase() === "kind");
    const found = near === undefined ? `is ${kind === undefined ? "missing" : show(kind)}` : `is spelt ${show(near)}`;
    throw invalid("kind", `must be "transport", "elliptic", "parabolic" or "supply", but ${found}.`);
  }
  if (kind === "supply") refuseOtherModel(problem);
  refuseFiles(problem);
  const planned = kind === "supply" && problem.model !== undefined;
  check<unknown>(
    planned ? plannedSchema() : kind === "supply" ? supplySchema() : problemSchemas[kind](),
    isObject(graph) ? withoutLongLists(problem, graph) : problem,
  );
  checkProtoEntries(problem);
  if (kind === "supply") checkProtoEntry(problem.inflow, planned ? plannedInflowSchema() : inflowSchema(), "inflow");
}

/** Plain ids need no schema, which takes longer over them than the solver does. */
function withoutLongLists(problem: Record<string, unknown>, graph: object): object {
  const { controls } = problem;
  const areIds = Array.isArray(controls) && controls.findIndex((control) => !isId(control)) < 0;
  return { ...problem, graph: withoutEntries(graph), ...(areIds && { controls: [] }) };
}

export function withoutEntries(graph: object): object {
  const emptied = ([key, value]: [string, unknown]): [string, unknown] => [key, Array.isArray(value) ? [] : value];
  return Object.fromEntries(Object.entries(graph).map(emptied));
}
