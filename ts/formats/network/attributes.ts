// Named attributes of vertices and edges, as GraphML, node-link JSON and GeoJSON have them.
import { show } from "../../common/errors.js";
import { FIELD_NAMES } from "../../graph/flat.js";
import type { Edge, Vertex } from "../../graph/types.js";
import { isId } from "../../problem/id-index.js";
import type { Id } from "../../problem/types.js";
import { findRole, isLength, warnOfUnitLengths } from "../text/names.js";
import { NumberReader, parseNumber } from "../text/numbers.js";
import { findService } from "../text/service.js";
import type { Draft } from "./draft.js";

export type Attributes = Record<string, unknown>;

export interface AttributedEdge {
  edge: Edge;
  attributes: Attributes;
  line?: number;
  /** Its share of a length that the attributes give for several edges together. */
  share?: number;
}

/** Adds the edges with their lengths and coefficients. With `measured`, a length counts only if the user names it. */
export function addEdges(draft: Draft, entries: readonly AttributedEdge[], measured = false): void {
  const { options, warnings } = draft;
  const seen = new Set<string>();
  for (const { attributes } of entries) for (const name in attributes) seen.add(name);
  const names = [...seen];
  // "source" and "target" name an edge's ends in these formats, so they are coefficients only on request.
  const usual = (role: string): boolean =>
    role !== "source" && role !== "target" && (role !== "length" || (!measured && options.lengths === undefined));
  const roles = (["length", ...FIELD_NAMES] as const).flatMap((role) => {
    const chosen = options.columns?.[role];
    const found = chosen !== undefined || usual(role) ? findRole(names, role, chosen, warnings) : -1;
    return found < 0 ? [] : [{ role, name: names[found] }];
  });
  if (usual("length") && !roles.some(({ role }) => role === "length")) warnOfUnitLengths(names, warnings);
  const unread =
    measured && options.columns?.length === undefined && !options.lengths ? names.find(isLength) : undefined;
  if (unread !== undefined)
    warnings.add(`Lengths were measured along the lines. To take them from ${show(unread)}, set columns.length`);
  const service = findService(names, options.columns?.status, warnings);
  const numbers = new NumberReader(options.decimal);
  for (const { attributes, line } of entries) {
    for (const { name } of roles)
      if (typeof attributes[name] === "string") numbers.observe(attributes[name].trim(), line);
  }
  numbers.settle(warnings);
  for (const { edge, attributes, line, share } of entries) {
    const where = line ?? (service.columns.length > 0 ? `from ${show(edge.from)} to ${show(edge.to)}` : undefined);
    const closedBy = service.closedBy((i) => attributes[names[i]], where);
    if (closedBy !== undefined && draft.leavesOut(edge, closedBy, where)) continue;
    for (const { role, name } of roles) {
      const value = attributes[name] ?? "";
      if (value === "" && role !== "length") continue;
      const what = (): string => `${role} of the edge from ${show(edge.from)} to ${show(edge.to)}`;
      edge[role] =
        typeof value === "number" && Number.isFinite(value)
          ? value
          : numbers.read(typeof value === "string" ? value.trim() : show(value), what(), line);
    }
    if (share !== undefined && edge.length !== undefined && options.columns?.length !== undefined) {
      warnings.add("The length of a line that makes several edges was shared among them as they measure");
      edge.length *= share;
    }
    draft.add(edge, line);
  }
}

const AXES = [
  ["x", "y"],
  ["lon", "lat"],
  ["lng", "lat"],
  ["longitude", "latitude"],
];

/** What a node's attributes call it. */
export function namesIn(attributes: Attributes): Id[] {
  return Object.entries(attributes).flatMap(([key, value]) =>
    /^(name|label)$/i.test(key.trim()) && isId(value) ? [value] : [],
  );
}

/** Gives a vertex the coordinates and the names in its attributes. */
export function describe(draft: Draft, vertex: Vertex, attributes: Attributes): void {
  for (const name of namesIn(attributes)) draft.name(vertex, name);
  const lower = new Map(Object.entries(attributes).map(([name, value]) => [name.trim().toLowerCase(), value]));
  const pair = [lower.get("pos"), lower.get("position"), lower.get("coordinates")].find(Array.isArray);
  const axes = AXES.find((names) => names.every((name) => (lower.get(name) ?? "") !== ""));
  const given: unknown[] | undefined = axes?.map((name) => lower.get(name)) ?? pair;
  if (!given) return;
  const height = axes ? lower.get("z") : given[2];
  const [x, y, z] = [given[0], given[1], (height ?? "") === "" ? 0 : height].map((value) =>
    typeof value === "string" ? parseNumber(value.trim().replace(",", ".")) : value,
  );
  if (![x, y, z].every(Number.isFinite)) {
    draft.warnings.add("Coordinates that are not numbers were skipped", `vertex ${show(vertex.id)}`);
    return;
  }
  draft.place(vertex, [x, y, z] as number[]);
  if (axes && axes[0] !== "x") draft.geographic ??= true;
}
