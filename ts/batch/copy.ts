// Copies of items that wait, since their source may refill the originals.
import { NetpdeError, messageOf } from "../common/errors.js";
import type { Json } from "../kinds/kind.js";

export function unsendable(cause: unknown): NetpdeError {
  const message = `This problem cannot be sent to a worker. Write field functions as formulas. (${messageOf(cause).slice(0, 100)})`;
  return new NetpdeError("invalid-input", message, { cause });
}

export const isPlainObject = (value: unknown): value is Json =>
  typeof value === "object" && value !== null && value.constructor === Object;

/** What `structuredClone` gives, which takes ten times as long over a small object. */
function cloned(value: unknown): unknown {
  if (value === null || (typeof value !== "object" && typeof value !== "function")) return value;
  if (Array.isArray(value)) return value.map(cloned);
  if (!isPlainObject(value)) return structuredClone(value);
  const copy = { ...value };
  for (const key in copy) copy[key] = cloned(copy[key]);
  return copy;
}

export function copyOf<Item>(item: Item): Item {
  try {
    return cloned(item) as Item;
  } catch (error) {
    throw unsendable(error);
  }
}
