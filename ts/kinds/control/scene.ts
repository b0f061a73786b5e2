// The state on the map, for a page that draws it itself.
import { invalid } from "../../common/errors.js";
import { piecesFor, rangeOf } from "../../drawing/map.js";
import type { SceneContents, SceneOptions, SceneVertex } from "../../drawing/scene.js";
import { amount } from "../../drawing/style.js";
import { edgeName } from "../../graph/flat.js";
import { clockFor, hasTarget, stateName, targetPieces, tellingSteps, unitsOf } from "./demands.js";
import type { ControlModel } from "./model.js";
import { checkedIndex } from "./places.js";
import { marksAt, piecesAlong, rangeAtVertices, shapesFor, stateScale } from "./plot-network.js";
import { namer } from "./plot-vertices.js";
import { type Controlled, requireGraph } from "./results.js";

const SCENE_PIECES = 7000;
const CANDIDATE = { text: "control that was not chosen", colour: "#8b9099", swatch: "ring" } as const;

/** Of the state over all steps, so that a change of colour is one of state. */
const ranges = new WeakMap<Controlled, [number, number]>();

function sceneVertices({ graph, held, candidates = held }: ControlModel): SceneVertex[] {
  const vertices = graph.vertices.ids.map((id): SceneVertex => ({ id }));
  candidates.controls.forEach((v, c) => (vertices[v].control = candidates.settings[c].entry));
  for (const v of held.fixed) vertices[v].isFixed = true;
  return vertices;
}

export function stateScene(result: Controlled, options: SceneOptions): SceneContents {
  requireGraph(result);
  const [model, { state: unit }, nameOf] = [result.model(), unitsOf(result), namer(result)];
  const { graph, held, candidates, steps } = model;
  const shapes = shapesFor(options.graph ?? graph);
  if (shapes.vertices.length !== graph.vertices.ids.length || shapes.edges.length !== graph.length.length)
    throw invalid("graph", "is not this result's. Pass layout(result.graph).");
  const step = checkedIndex("step", options.step ?? tellingSteps(result).at(1) ?? 0, steps);
  const [count, showsTarget] = [piecesFor(shapes.edges.length, SCENE_PIECES), options.target && hasTarget(result)];
  const pieces = showsTarget ? targetPieces(result, count, step) : piecesAlong(result, count, step);
  const range = ranges.get(result) ?? rangeAtVertices(result, [...(result.times ?? [0]).keys()]);
  ranges.set(result, range);
  const spare = [...(candidates?.controls ?? [])]
    .filter((v) => !held.controls.includes(v))
    .map((v) => ({ v, name: nameOf(v), key: CANDIDATE, told: "" }));
  const [marks, shown] = [marksAt(result, step), showsTarget ? "target" : stateName(result)];
  const time = result.times && { step, text: clockFor(result).word(result.times[step]) };
  return {
    title: `The ${shown}${time ? ` at ${time.text}` : ""}`,
    shapes,
    pieces,
    scale: stateScale(result, rangeOf([range, pieces])),
    marks: [...marks, ...spare],
    vertices: sceneVertices(model),
    time,
    hasTarget: hasTarget(result),
    nameOf,
    describeVertex: (v) =>
      marks.find((mark) => mark.v === v)?.told ??
      `${nameOf(v)}: ${stateName(result)} ${amount(result.stateAt(graph.vertices.ids[v], step), unit)}`,
    describePiece: (e, value) =>
      `On ${edgeName(graph, e)}: ${Number.isNaN(value) ? "no target" : `${shown} ${amount(value, unit)}`}`,
  };
}
