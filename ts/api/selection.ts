// `select`: the members of a result that come back from a worker.
import { invalid, show } from "../common/errors.js";
import { toList } from "../common/lists.js";
import { suggestion } from "../common/suggestions.js";
import type { Json, Solved } from "../kinds/kind.js";
import { KINDS, kindOfResult } from "./kinds.js";
import type { EveryResult, ProblemName, SavedResults } from "./types.js";

const ALWAYS = ["kind", "status", "warnings"] as const;
const COMMON = [...ALWAYS, "version", "reason", "method", "objective", "bound", "iterations", "history"];
const ONLY_SAVED = ["version", "vertices"];

type DataKeys<Whole> = Whole extends unknown
  ? { [Key in keyof Whole]-?: Whole[Key] extends (...values: never[]) => unknown ? never : Key }[keyof Whole]
  : never;

/** A member that `select` may name: one of a result, or of a result file. */
export type ResultMember = DataKeys<EveryResult | SavedResults[ProblemName]>;

type Only<Whole, Keys> = [Keys & keyof Whole] extends [never] ? unknown : Pick<Whole, Keys & keyof Whole>;

type Cut<Whole, Other, Member> = [Member] extends [never]
  ? Whole
  : Whole extends { kind: infer Kind }
    ? Only<Whole, Member | (typeof ALWAYS)[number]> & Only<Extract<Other, { kind: Kind }>, Exclude<Member, keyof Whole>>
    : never;

/**
 * `Whole` as `select` leaves it. What only `Other` has comes from there. The index keeps `Member` from being inferred from
 * the place where the result goes.
 */
export type Selected<Whole, Other, Member> = Cut<Whole, Other, [Member][[Member] extends [unknown] ? 0 : never]>;

export function checkedSelection(select: unknown): string[] | undefined {
  if (select === undefined) return undefined;
  if (!Array.isArray(select) || select.length === 0)
    throw invalid(
      "select",
      `must list members of a result, such as ["objective", "controls"], but is ${show(select)}.`,
    );
  const known = [...new Set([...COMMON, ...Object.values(KINDS).flatMap(({ members }) => members)])];
  const named = Array.from(select, (member: unknown, i) => {
    if (typeof member === "string" && known.includes(member)) return member;
    throw invalid(
      `select[${String(i)}]`,
      `no result has the member ${show(member)}. ${suggestion(String(member), known, "members")}`,
    );
  });
  return [...new Set([...ALWAYS, ...named])];
}

/** A member that this result lacks is left out. With `asSaved`, all lists are plain. */
export function selectFrom(result: Solved, select: readonly string[], asSaved: boolean): Json {
  const [selected, { members }] = [{} as Json, kindOfResult(result)];
  let saved: Json | undefined;
  for (const member of select) {
    if (!COMMON.includes(member) && !members.includes(member)) continue;
    const isInFile = !(member in result)
      ? ONLY_SAVED.includes(member)
      : member === "scenarios" || (asSaved && member === "arcs");
    const value = isInFile ? (saved ??= result.toJSON() as Json)[member] : (result as unknown as Json)[member];
    if (value !== undefined) selected[member] = asSaved && value instanceof Float64Array ? toList(value) : value;
  }
  return selected;
}
