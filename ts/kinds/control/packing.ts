// A result as plain data for another thread, where it gets its methods back.
import type { Wasm } from "../../../pkg/core.js";
import type { FlatGraph } from "../../graph/flat.js";
import { IdIndex } from "../../problem/id-index.js";
import type { ResultParts } from "../kind.js";
import type { ControlModel, Equation } from "./model.js";
import { type ControlKind, ControlResult } from "./results.js";
import type { Solution } from "./verdicts.js";

type PlainGraph = Omit<FlatGraph, "vertices"> & Pick<IdIndex, "ids" | "aliases">;

interface Shared {
  model: Omit<ControlModel, "equation" | "graph">;
  graph: PlainGraph;
  discretisation: Wasm.Discretisation;
}

interface Own {
  solution: Solution;
  state: Float64Array;
}

export function packResult(result: ControlResult<ControlKind>, withState: boolean): ResultParts {
  const { model: whole, solution, outcome } = result.origin();
  const {
    equation,
    graph: { vertices, ...flat },
    ...model
  } = whole;
  const state = withState && !outcome.answer.deferred ? result.state : outcome.state;
  const shared: Shared = {
    model: { ...model, ...equation.flatten?.(whole) },
    graph: { ...flat, ids: vertices.ids, aliases: vertices.aliases },
    discretisation: outcome.discretisation,
  };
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

export function unpackResult(
  { shared, own }: ResultParts,
  equation: Equation,
  onCompute: () => void,
): ControlResult<ControlKind> {
  const [{ model: plain, graph: sent, discretisation }, { solution, state }] = [shared as Shared, own as Own];
  const graph = restored.get(sent) ?? withIndex(sent);
  restored.set(sent, graph);
  const model = { ...plain, equation, graph };
  const fetchState = (): undefined => {
    onCompute();
  };
  return new ControlResult(equation.restore?.(model) ?? model, solution, {
    answer: solution.answer,
    state,
    discretisation,
    fetchState,
  });
}
