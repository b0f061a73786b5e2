// The schema of transport problems.
import * as z from "../../problem/zod.js";
import { invalid, show } from "../../common/errors.js";
import { isObject } from "../../common/objects.js";
import { edgeSchema, graphSchema, vertexSchema } from "../../graph/schema.js";
import {
  type ShapeOf,
  count,
  expecting,
  lazily,
  list,
  nonNegative,
  number,
  object,
  oneOf,
  positive,
  text,
} from "../../problem/schema-parts.js";
import { solverLimits, timeSeries, versioned } from "../../problem/schema.js";
import { check, checkVersion, refuseFiles } from "../../problem/validate.js";
import {
  controlKeysShape,
  controlSettings,
  controlWith,
  fixedSchema,
  scenariosOf,
  startSchema,
  warmStart,
  withoutLongLists,
} from "../control/schema.js";
import { withSnapshots } from "../control/snapshot.js";
import { type FlowEdge, type FlowGraph, type FlowVertex, SCENARIO_KEYS, type TransportStatement } from "./types.js";

const decay = { reaction: z.optional(nonNegative), ambient: z.optional(number) };

export const flowEdgeSchema = object({
  ...z.pick(edgeSchema, { from: true, to: true, id: true, length: true, geometry: true }).shape,
  volume: nonNegative,
  flow: timeSeries,
  ...decay,
} satisfies ShapeOf<FlowEdge>);

export const flowVertexSchema = object({
  ...z.pick(vertexSchema, { id: true, x: true, y: true, z: true }).shape,
  volume: z.optional(nonNegative),
  demand: z.optional(timeSeries),
  initial: z.optional(number),
  mixing: z.optional(
    z.union([oneOf("fifo", "lifo"), object({ zone: positive })], expecting('"fifo", "lifo" or an object with "zone"')),
  ),
  ...decay,
} satisfies ShapeOf<FlowVertex>);

export const transportSchema = lazily(() => {
  const shape = {
    kind: oneOf("transport"),
    ...versioned,
    graph: z.union(
      [
        object({
          edges: list(flowEdgeSchema),
          vertices: z.optional(list(flowVertexSchema)),
          geographic: graphSchema.shape.geographic,
          crs: graphSchema.shape.crs,
        } satisfies ShapeOf<FlowGraph>),
        object({ inp: text, encoding: z.optional(text) }),
      ],
      expecting('an object with "file", "inp" or "edges"'),
    ),
    horizon: positive,
    steps: count,
    demandFactor: z.optional(nonNegative),
    substance: z.optional(oneOf("chemical", "age", "heat")),
    ...decay,
    initial: z.optional(z.union([number, startSchema], expecting("a finite number or an earlier state"))),
    fixed: fixedSchema,
    ...controlKeysShape,
    controls: z.optional(
      list(controlWith({ ...controlSettings, kind: z.optional(oneOf("flux", "paced", "setpoint")) })),
    ),
    solver: z.optional(object({ method: z.optional(oneOf("auto", "cg")), ...solverLimits, ...warmStart })),
  };
  return object({
    ...shape,
    scenarios: scenariosOf<never>(shape, SCENARIO_KEYS),
  } satisfies ShapeOf<TransportStatement>);
});

/** For the functions that take no other kind. */
export function checkTransport(problem: unknown): void {
  if (!isObject(problem)) throw invalid("problem", `must be an object, but is ${show(problem)}.`);
  if (problem.kind !== "transport")
    throw invalid("kind", `only "transport" has water and doses, but this is ${show(problem.kind)}.`);
  checkVersion(problem.version, "problem");
  refuseFiles(problem);
  check<unknown>(transportSchema(), withoutLongLists(withSnapshots(problem, false)));
}
