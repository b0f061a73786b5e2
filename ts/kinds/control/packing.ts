// A result as plain data for another thread, where it gets its methods back.
import type { Wasm } from "../../../pkg/core.js";
import type { FlatGraph } from "../../graph/flat.js";
import { IdIndex } from "../../problem/id-index.js";
import type { ResultParts } from "../kind.js";
import type { ControlModel, Equation, ScenarioModel } from "./model.js";
import { type ControlKind, ControlResult } from "./results.js";
import type { Solution } from "./verdicts.js";

type PlainGraph = Omit<FlatGraph, "vertices"> & Pick<IdIndex, "ids" | "aliases">;

interface PlainModel {
  model: Omit<ControlModel, "equation" | "graph" | "scenarios">;
  graph: PlainGraph;
  scenarios?: (Omit<ScenarioModel, "model"> & { model: PlainModel })[];
}

type Shared = PlainModel & { discretisation: Wasm.Discretisation };

interface Own {
  solution: Solution;
  state: Float64Array;
}

/** Scenarios with one graph send it once. */
function packModel(whole: ControlModel, sent = new Map<FlatGraph, PlainGraph>()): PlainModel {
  const { equation, graph, scenarios, ...model } = whole;
  const { vertices, ...flat } = graph;
  const plain = sent.get(graph) ?? { ...flat, ids: vertices.ids, aliases: vertices.aliases };
  sent.set(graph, plain);
  return {
    model: { ...model, ...equation.flatten?.(whole) },
    graph: plain,
    scenarios: scenarios?.map((own) => ({ ...own, model: packModel(own.model, sent) })),
  };
}

export function packResult(result: ControlResult<ControlKind>, withState: boolean): ResultParts {
  const { model, solution, outcome } = result.origin();
  const state = withState && !outcome.answer.deferred ? result.state : outcome.state;
  const shared: Shared = { ...packModel(model), discretisation: outcome.discretisation };
  const own: Own = { solution: { ...solution, answer: { ...solution.answer, discretisation: undefined } }, state };
  // An empty state is shared by all results that lack one.
  return { shared, own, movable: state.length > 0 ? [state.buffer] : [] };
}

const restored = new WeakMap<PlainGraph, FlatGraph>();

/** Most results are never asked for a vertex by its id, so the index waits until one is. */
function withIndex({ ids, aliases, ...flat }: PlainGraph): FlatGraph {
  let index: IdIndex | undefined;
  return {
    ...flat,
    get vertices() {
      return (index ??= IdIndex.of(ids, aliases));
    },
  };
}

function unpackModel({ model: plain, graph: sent, scenarios }: PlainModel, equation: Equation): ControlModel {
  const graph = restored.get(sent) ?? withIndex(sent);
  restored.set(sent, graph);
  const model = {
    ...plain,
    equation,
    graph,
    scenarios: scenarios?.map((own) => ({ ...own, model: unpackModel(own.model, equation) })),
  };
  return equation.restore?.(model) ?? model;
}

export function unpackResult(
  { shared, own }: ResultParts,
  equation: Equation,
  onCompute: () => void,
): ControlResult<ControlKind> {
  const [sent, { solution, state }] = [shared as Shared, own as Own];
  const fetchState = (): undefined => {
    onCompute();
  };
  const outcome = { answer: solution.answer, state, discretisation: sent.discretisation, fetchState };
  return new ControlResult(unpackModel(sent, equation), solution, outcome);
}
