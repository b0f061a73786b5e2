// Building blocks of the schemas. Each carries the words for what it expects.
import * as z from "./zod.js";
import { show } from "../common/errors.js";
import { suggestion } from "../common/suggestions.js";

export const expecting = (what: string): { error: string } => ({ error: `must be ${what}` });

/** An object that refuses unknown keys. */
export function object<Shape extends z.core.$ZodLooseShape>(shape: Shape): z.ZodMiniObject<Shape, z.core.$strict> {
  const known = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? `unknown key ${show(issue.keys[0])}. ${suggestion(issue.keys[0], known, "valid keys here")}`
        : "must be an object",
  });
}

export function oneOf<const Names extends readonly string[]>(...names: Names): z.ZodMiniLiteral<Names[number]> {
  return z.literal(names, expecting(names.map((name) => `"${name}"`).join(" or ")));
}

export function list<Item extends z.core.SomeType>(item: Item): z.ZodMiniArray<Item> {
  return z.array(item, expecting("a list"));
}

export function filledList<Item extends z.core.SomeType>(item: Item): z.ZodMiniArray<Item> {
  return list(item).check(z.minLength(1, expecting("a list with at least one entry")));
}

/** Builds a schema when it is first needed. All of them together take longer to build than a small solve takes. */
export function lazily<Schema>(build: () => Schema): () => Schema {
  let built: Schema | undefined;
  return () => (built ??= build());
}

export const number = z.number(expecting("a finite number"));
export const positive = number.check(z.positive(expecting("above 0")));
export const nonNegative = number.check(z.nonnegative(expecting("at least 0")));
export const count = z.int(expecting("a whole number")).check(z.minimum(1, expecting("at least 1")));
export const text = z.string(expecting("a string"));
export const flag = z.boolean(expecting("true or false"));
export const id = z.union([text, z.int()], expecting("a string or an integer"));

export function schedule(value: z.ZodMiniType<number>): z.ZodMiniType<number | { until: number; value: number }[]> {
  return z.union(
    [value, list(object({ until: number, value }))],
    expecting('a number or a list of {"until", "value"}'),
  );
}

/** Holds a schema's keys to those of the type that it checks. */
export type ShapeOf<Type> = { [Key in keyof Type]-?: z.ZodMiniType<Type[Key]> };
