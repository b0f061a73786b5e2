// The difference between two values of plain data. Successive results have most of their models in common.
import { isList } from "../common/objects.js";
import type { Json } from "../kinds/kind.js";
import { isPlainObject } from "./copy.js";

/** The new value in a list, or the differences of an object's keys. */
export type Difference = [unknown] | { [key: string]: Difference };

function haveSameKeys(a: Json, b: Json): boolean {
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => Object.hasOwn(b, key));
}

function haveSameEntries(a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean {
  if (a.constructor !== b.constructor || a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (!Object.is(a[i], b[i]) && differenceOf(a[i], b[i])) return false;
  return true;
}

/** `undefined` if they are equal. */
export function differenceOf(old: unknown, now: unknown): Difference | undefined {
  if (Object.is(old, now) || (isList(old) && isList(now) && haveSameEntries(old, now))) return undefined;
  if (!isPlainObject(old) || !isPlainObject(now) || !haveSameKeys(old, now)) return [now];
  const changed: [string, Difference][] = [];
  for (const key in now) {
    const difference = differenceOf(old[key], now[key]);
    if (difference) changed.push([key, difference]);
  }
  return changed.length > 0 ? Object.fromEntries(changed) : undefined;
}

/** The new value. It shares with `old` whatever has stayed. */
export function patched(old: unknown, difference: Difference | undefined): unknown {
  if (difference === undefined) return old;
  if (Array.isArray(difference)) return difference[0];
  if (!isPlainObject(old)) throw new Error("a difference came without its base");
  const now = { ...old };
  for (const key in difference) now[key] = patched(old[key], difference[key]);
  return now;
}
