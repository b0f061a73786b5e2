// The models of a problem's scenarios, as one.
import { invalid, show } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import type { FlatGraph } from "../../graph/flat.js";
import { inScenario } from "./messages.js";
import { type ControlModel, withControls } from "./model.js";
import type { ScenarioLabel } from "./types.js";

/** Probabilities may miss a sum of 1 by this much, as thirds with six digits do. */
const ROUNDING = 1e-5;

const place = (s: number): string => `scenarios[${String(s)}]`;

function probabilitiesOf(given: readonly ScenarioLabel[]): number[] {
  const lacking = given.findIndex(({ probability }) => probability === undefined);
  if (given.every(({ probability }) => probability === undefined)) return given.map(() => 1 / given.length);
  if (lacking >= 0)
    throw invalid(`${place(lacking)}.probability`, "is missing. Give one to each scenario, or to none for equal ones.");
  const probabilities = given.map(({ probability = 0 }) => probability);
  const sum = probabilities.reduce((sum, probability) => sum + probability, 0);
  if (Math.abs(sum - 1) > ROUNDING)
    throw invalid("scenarios", `their probabilities sum to ${show(Number(sum.toPrecision(12)))}. They must sum to 1.`);
  // A single scenario is solved as the problem itself.
  return given.length === 1 ? [1] : probabilities;
}

function checkVertices(own: FlatGraph, stated: FlatGraph, s: number): void {
  const strayIn = (graph: FlatGraph, other: FlatGraph): unknown =>
    graph.vertices.ids.find((id) => other.vertices.find(id) < 0);
  const [added, lacking] = own === stated ? [] : [strayIn(own, stated), strayIn(stated, own)];
  if (added === undefined && lacking === undefined && own.vertices.ids.length === stated.vertices.ids.length) return;
  const fault =
    added !== undefined
      ? `has the vertex ${show(added)}, which the problem's graph lacks`
      : lacking !== undefined
        ? `lacks the vertex ${show(lacking)} of the problem's graph`
        : "joins other vertices than the problem's graph does";
  throw invalid(`${place(s)}.graph`, `${fault}. All scenarios must have the same vertex ids.`);
}

/** A rule such as `nearest` must find the same controls in each scenario, but may list them in another order. */
function inOrderOf(first: ControlModel, model: ControlModel, s: number): ControlModel {
  const places = new Map(Array.from(model.held.controls, (v, c) => [v, c]));
  const order = first.held.controlIds.map((id) => places.get(model.graph.vertices.find(id)) ?? -1);
  if (order.length !== places.size || order.includes(-1))
    throw invalid("controls", `they stand at other vertices in ${place(s)} than in ${place(0)}. Name each vertex.`);
  return order.every((c, i) => c === i) ? model : withControls(model, order);
}

/** A warning that not all scenarios have names the first that has it. */
function warningsOf(models: readonly ControlModel[]): string[] {
  const found = new Map<string, number[]>();
  models.forEach(({ warnings, cost }, s) => {
    for (const warning of new Set([...warnings, ...cost.warnings]))
      if (!found.get(warning)?.push(s)) found.set(warning, [s]);
  });
  const where = ([s, ...more]: number[]): string =>
    `In ${place(s)}${more.length > 0 ? ` and ${String(more.length)} more` : ""}: `;
  return [...found].map(([warning, having]) => (having.length < models.length ? where(having) : "") + warning);
}

function readingsOf({ cost: { message, sensorIds }, steps }: ControlModel): number {
  return steps * message.stateBounds.reduce((sum, { vertices }) => sum + vertices.length, sensorIds.length);
}

/** `graph` is the problem's own, unless a scenario failed on it. */
export function joinScenarios(
  given: readonly (ScenarioLabel & { keys: string[] })[],
  built: readonly PromiseSettledResult<ControlModel>[],
  graph?: FlatGraph,
): ControlModel {
  const probabilities = probabilitiesOf(given);
  const models = built.map((own, s) => {
    if (own.status === "rejected") throw inScenario<unknown>(own.reason, s, given[s]);
    if (graph) checkVertices(own.value.graph, graph, s);
    return own.value;
  });
  const readings = models.reduce((sum, model) => sum + readingsOf(model), 0);
  checkLimit("scenarios", readings, LIMITS.readings, "readings and bounded values", "Use fewer scenarios or steps.");
  const scenarios = given.map(({ name, keys }, s) => ({
    name,
    keys,
    probability: probabilities[s],
    model: inOrderOf(models[0], models[s], s),
  }));
  return { ...models[0], warnings: warningsOf(models), scenarios };
}
