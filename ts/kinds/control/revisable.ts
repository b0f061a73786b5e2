// A model with the way to those of changed problems, for one problem or for all its scenarios.
import { LIMITS, checkLimit } from "../../common/limits.js";
import { withoutUndefined } from "../../common/objects.js";
import type { FlatGraph } from "../../graph/flat.js";
import { core } from "../../runtime/modules.js";
import type { ControlModel } from "./model.js";
import type { ScenarioLabel } from "./types.js";

/** A copy that the user's later edits cannot reach. The graph is not copied, since only its flat form is used again. */
export function detach<Problem extends object>(problem: Problem): Problem {
  const copy = ([key, value]: [string, unknown]): [string, unknown] => [
    key,
    key === "graph"
      ? { edges: [] }
      : key === "scenarios"
        ? undefined
        : typeof value === "object"
          ? structuredClone(value)
          : value,
  ];
  return Object.fromEntries(Object.entries(problem).map(copy)) as Problem;
}

export interface Revisable {
  model: ControlModel;
  /** A part that stays is the same object. */
  revise(changes: object): ControlModel | Promise<ControlModel>;
  /** It shares only the graph and its flows, so the steps may change too. */
  rebuild: (changes: object) => Promise<ControlModel>;
}

/** Reads problems that may have a graph in common. Each method reads all that it is given before it first pauses. */
export interface Reader<Problem> {
  graphOf(problem: Problem): Promise<FlatGraph>;
  revisable(problem: Problem): Promise<Revisable>;
}

/** `readerFor` hears how many scenarios there are. */
export async function revisableOf<Problem extends { scenarios?: readonly ScenarioLabel[] }>(
  problem: Problem,
  readerFor: (count: number) => Reader<Problem>,
): Promise<Revisable> {
  const reader = readerFor(problem.scenarios?.length ?? 1);
  if (!problem.scenarios) return reader.revisable(problem);
  checkLimit("scenarios", problem.scenarios.length, LIMITS.scenarios, "scenarios", "Use fewer.");
  const given = problem.scenarios.map(({ name, probability, ...stated }) => {
    const own = withoutUndefined(stated);
    return { name, probability, keys: Object.keys(own), read: reader.revisable({ ...problem, ...own }) };
  });
  const settled = (
    step: (own: Revisable, keys: string[]) => ControlModel | Promise<ControlModel>,
  ): Promise<PromiseSettledResult<ControlModel>[]> =>
    Promise.allSettled(given.map(async ({ read, keys }) => step(await read, keys)));
  const inheriting = given.find(({ keys }) => !keys.includes("graph"));
  const [built, graph, { joinScenarios }] = await Promise.all([
    settled(({ model }) => model),
    // Where a scenario has it, any fault of the graph is reported as that scenario's.
    inheriting?.read.then(({ model }) => model.graph).catch(() => undefined) ?? reader.graphOf(problem),
    import("./scenarios.js"),
    core.load(),
  ]);
  const each = (method: "revise" | "rebuild") => async (changes: object) => {
    const copied = detach(changes);
    const unlessOwn = (keys: string[]): object =>
      Object.fromEntries(Object.entries(copied).filter(([key]) => !keys.includes(key)));
    return joinScenarios(given, await settled((own, keys) => own[method](unlessOwn(keys))), graph);
  };
  return { model: joinScenarios(given, built, graph), revise: each("revise"), rebuild: each("rebuild") };
}
