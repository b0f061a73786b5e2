// The schema of a network.
import * as z from "../problem/zod.js";
import {
  type ShapeOf,
  expecting,
  filledList,
  flag,
  id,
  list,
  nonNegative,
  number,
  object,
  positive,
  text,
} from "../problem/schema-parts.js";
import { unitsSchema } from "../problem/schema.js";
import type { Edge, Field, Fields, Graph, Vertex } from "./types.js";

export const fieldSchema = z.union(
  [
    number,
    filledList(number),
    text,
    z.custom<Exclude<Field, number | string>>(
      (value) => typeof value === "function" || (value instanceof Float64Array && value.length > 0),
    ),
  ],
  expecting("a finite number, a list of samples, a formula or a function"),
);

export const fieldsShape = {
  diffusion: z.optional(fieldSchema),
  reaction: z.optional(fieldSchema),
  storage: z.optional(fieldSchema),
  weight: z.optional(fieldSchema),
  source: z.optional(fieldSchema),
  target: z.optional(fieldSchema),
} satisfies ShapeOf<Fields>;

export const vertexSchema = object({
  id,
  x: z.optional(number),
  y: z.optional(number),
  z: z.optional(number),
  aliases: z.optional(list(id)),
  storage: z.optional(nonNegative),
  reaction: z.optional(nonNegative),
} satisfies ShapeOf<Vertex>);

export const edgeSchema = object({
  from: id,
  to: id,
  id: z.optional(id),
  length: z.optional(positive),
  ...fieldsShape,
  initial: z.optional(fieldSchema),
  geometry: z.optional(list(list(number).check(z.minLength(2, expecting("[x, y]"))))),
} satisfies ShapeOf<Edge>);

export const graphSchema = object({
  edges: list(edgeSchema),
  vertices: z.optional(list(vertexSchema)),
  geographic: z.optional(flag),
  crs: z.optional(text),
  rest: z.optional(number),
  units: unitsSchema,
} satisfies ShapeOf<Graph>);
