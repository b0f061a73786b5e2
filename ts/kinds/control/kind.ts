// A kind with controls at vertices, from the little that is its own.
import * as z from "../../problem/zod.js";
import { invalid, show } from "../../common/errors.js";
import { isObject } from "../../common/objects.js";
import { lazily, object } from "../../problem/schema-parts.js";
import { check, checkProtoEntry, refuseFiles } from "../../problem/validate.js";
import { loadForDiffusion, withModules } from "../../runtime/modules.js";
import type { Json, Kind } from "../kind.js";
import { nominalOf } from "./cost.js";
import type { ControlModel, Equation } from "./model.js";
import { type ControlValues, differentiateModel, simulateModel, solveModel } from "./operations.js";
import { packResult, unpackResult } from "./packing.js";
import { PreparedControl, type Revisable } from "./prepared.js";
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
  /** The model, with its module loaded. */
  build(problem: Problem, isForSolve: boolean): Promise<ControlModel>;
  revisable(problem: Problem): Promise<Revisable>;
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

export function controlKind<Problem>(
  parts: ControlParts<Problem>,
): Kind<Problem, ControlSimulation<ControlKind>, ControlResult<ControlKind>> {
  const { kind, schema, operatorKeys, records, equation } = parts;
  const canChange = (key: string): boolean => !operatorKeys.includes(key);
  const changesSchema = lazily(() =>
    z.partial(object(Object.fromEntries(Object.entries(schema().shape).filter(([key]) => canChange(key))))),
  );
  const checkRecords = (problem: Json): void => {
    for (const name in records) checkProtoEntry(problem[name], records[name], name);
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
  const simulate = async (problem: Problem, given: unknown): Promise<ControlSimulation<ControlKind>> => {
    const model = await parts.build(problem, false);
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
      check<unknown>(schema(), withoutLongLists(problem));
      checkRecords(problem);
    },
    async solve(problem, options) {
      const model = await parts.build(problem, true);
      return withModules(() => solveModel(model, options));
    },
    simulate,
    replay: (problem, saved) =>
      saved === undefined
        ? parts.build(problem, false).then(atNominal)
        : simulate(problem, isObject(saved) ? saved.controls : saved),
    async gradient(problem, given) {
      const model = await parts.build(problem, false);
      return once((session) => differentiateModel(session, model, given as ControlValues));
    },
    prepare: async (problem) => new PreparedControl(await parts.revisable(problem), checkChanges),
    canChange,
    pack: packResult,
    unpack: (packed, onCompute) => unpackResult(packed, equation, onCompute),
    load: loadForDiffusion,
  };
}
