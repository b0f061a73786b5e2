// A kind with controls at vertices, from the little that is its own.
import * as z from "../../problem/zod.js";
import { invalid, show } from "../../common/errors.js";
import { isObject } from "../../common/objects.js";
import { lazily, object } from "../../problem/schema-parts.js";
import { check, checkProtoEntry, refuseFiles } from "../../problem/validate.js";
import { loadForDiffusion } from "../../runtime/modules.js";
import type { Json, Kind } from "../kind.js";
import { nominalOf } from "./cost.js";
import type { ControlModel, Equation } from "./model.js";
import { differentiateModel, simulateModel, solveAndReplay } from "./operations.js";
import { packResult, unpackResult } from "./packing.js";
import { PreparedControl } from "./prepared.js";
import { type Reader, type Revisable, revisableOf } from "./revisable.js";
import { withSnapshots } from "./snapshot.js";
import type { ControlValues, ScenarioLabel } from "./types.js";
import type { ControlKind, ControlResult, ControlSimulation } from "./results.js";
import { withoutLongLists } from "./schema.js";
import { once } from "./session.js";
import { controlSummary } from "./summary.js";

export interface ControlParts<Problem> {
  kind: ControlKind;
  schema: () => z.ZodMiniObject;
  /** The keys that a prepared problem cannot change. */
  operatorKeys: readonly string[];
  /** The schemas of the entries of its records by vertex id. */
  records: Record<string, z.ZodMiniType>;
  equation: Equation;
  /** For so many scenarios. Its models come with their module loaded. */
  reader: (count: number) => Reader<Problem>;
  /** A quicker way to a model without scenarios that is not to be revised. */
  build?(problem: Problem): Promise<ControlModel>;
  /** Hears of a solve before its model is built. */
  anticipate?(problem: Problem): void;
}

const MEMBERS = [
  ...[
    "cost",
    "residual",
    "times",
    "controls",
    "sensors",
    "binding",
    "bindingRules",
    "misses",
    "conflict",
    "alternatives",
    "scenarios",
    "finerSteps",
  ],
  ...["vertices", "state", "nodes", "graph"],
];

function atNominal(model: ControlModel): ControlSimulation<ControlKind> {
  const nominal = model.held.controlIds.map((_, c) => nominalOf(model.cost, c));
  const simulation = once((session) => simulateModel(session, model, nominal));
  if (nominal.length > 0)
    simulation.warnings.push("Each control was set to its nominal value, or 0. To give others, use --controls.");
  return simulation;
}

export function controlKind<Problem extends { scenarios?: readonly ScenarioLabel[]; stateBounds?: unknown }>(
  parts: ControlParts<Problem>,
): Kind<Problem, ControlSimulation<ControlKind>, ControlResult<ControlKind>> {
  const { kind, schema, operatorKeys, records, equation } = parts;
  const canChange = (key: string): boolean => !operatorKeys.includes(key);
  const changesSchema = lazily(() =>
    z.partial(object(Object.fromEntries(Object.entries(schema().shape).filter(([key]) => canChange(key))))),
  );
  const checkRecords = (problem: Json): void => {
    for (const own of [problem, ...((problem.scenarios ?? []) as Json[])])
      for (const name in records) checkProtoEntry(own[name], records[name], name);
  };
  const checkChanges = (changes: unknown): void => {
    if (!isObject(changes)) throw invalid("changes", `must be an object, but is ${show(changes)}.`);
    const fixed = Object.keys(changes).find((key) => !canChange(key) && key in schema().shape);
    if (fixed !== undefined)
      throw invalid(fixed, "cannot change in a prepared problem, which is built on it. Call prepare again, or solve.");
    refuseFiles(changes);
    check<unknown>(changesSchema(), changes);
    checkRecords(changes);
  };
  const revisable = (problem: Problem): Promise<Revisable> => revisableOf(withSnapshots(problem), parts.reader);
  const build = async (problem: Problem): Promise<ControlModel> =>
    parts.build && !problem.scenarios ? parts.build(withSnapshots(problem)) : (await revisable(problem)).model;
  const simulate = async (problem: Problem, given: unknown): Promise<ControlSimulation<ControlKind>> => {
    const model = await build(problem);
    return once((session) => simulateModel(session, model, (given ?? []) as ControlValues));
  };
  return {
    marks: { kind },
    decisions: "controls",
    elements: "controls",
    members: equation.target ? [...MEMBERS, "adjoint"] : MEMBERS,
    summary: controlSummary,
    validate(problem) {
      refuseFiles(problem);
      check<unknown>(schema(), withoutLongLists(withSnapshots(problem, false)));
      checkRecords(problem);
    },
    async solve(problem, options) {
      parts.anticipate?.(problem);
      if (!problem.stateBounds) return solveAndReplay(await build(problem), options);
      const { model, rebuild } = await revisable(problem);
      return solveAndReplay(model, options, rebuild);
    },
    simulate,
    replay: (problem, saved) =>
      saved === undefined
        ? build(problem).then(atNominal)
        : simulate(problem, isObject(saved) ? saved.controls : saved),
    async gradient(problem, given) {
      const model = await build(problem);
      return once((session) => differentiateModel(session, model, given as ControlValues));
    },
    prepare: async (problem) => new PreparedControl(await revisable(problem), checkChanges),
    canChange,
    pack: packResult,
    unpack: (packed, onCompute) => unpackResult(packed, equation, onCompute),
    load: loadForDiffusion,
  };
}
