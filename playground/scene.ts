// What the map shows of a result.
import { extent } from "../dist/common/extent.js";
import type { Diffusion } from "../dist/control/results.js";
import { edgeName } from "../dist/diffusion/fields.js";
import { clockFor, modelOf, stateName, targetPieces, unitsOf } from "../dist/plot/demands.js";
import type { Supply } from "../dist/plot/flows.js";
import { type ColourScale, type Mark, piecesFor, rangeOf } from "../dist/plot/map.js";
import type { Shapes } from "../dist/plot/shapes.js";
import { marksAt, piecesAlong, stateScale } from "../dist/plot/states.js";
import { amount } from "../dist/plot/style.js";
import { UTILISATION, flowShapes } from "../dist/plot/utilisation.js";
import { namer } from "../dist/plot/vertices.js";

export interface Scene {
  title: string;
  shapes: Shapes;
  /** The value at the middle of each piece of each edge. */
  pieces: ArrayLike<number>;
  scale: ColourScale;
  marks: Mark[];
  /** Arcs have a direction and a name. */
  arcNames?: string[];
  vertexName: (v: number) => string;
  tellVertex: (v: number) => string;
  tellPiece: (edge: number, value: number) => string;
}

const PIECES = 7000;
const CANDIDATE = { text: "control that was not chosen", colour: "#8b9099", swatch: "ring" } as const;

export interface StateView {
  shapes: Shapes;
  /** Of the state over all steps, so that a change of colour is one of state. */
  range: [number, number];
  /** The vertices of all listed controls. */
  listed: readonly number[];
  step: number;
  showsTarget: boolean;
}

export function stateScene(result: Diffusion, { shapes, range, listed, step, showsTarget }: StateView): Scene {
  const [{ graph, held }, { state: unit }, name] = [modelOf(result), unitsOf(result), namer(result)];
  const count = piecesFor(shapes.edges.length, PIECES);
  const pieces = showsTarget ? targetPieces(result, count, step) : piecesAlong(result, count, step);
  const spare = listed
    .filter((v) => !held.controls.includes(v))
    .map((v) => ({ v, name: name(v), key: CANDIDATE, told: "" }));
  const [marks, shown] = [marksAt(result, step), showsTarget ? "target" : stateName(result)];
  const title = `The ${shown}${result.times ? ` at ${clockFor(result).word(result.times[step])}` : ""}`;
  return {
    ...{ title, shapes, pieces, marks: [...marks, ...spare], vertexName: name },
    scale: stateScale(result, rangeOf([range, pieces])),
    tellVertex: (v) =>
      marks.find((mark) => mark.v === v)?.told ??
      `${name(v)}: ${stateName(result)} ${amount(result.state[step * result.nodes + v], unit)}`,
    tellPiece: (e, value) =>
      `On ${edgeName(graph, e)}: ${Number.isNaN(value) ? "no target" : `${shown} ${amount(value, unit)}`}`,
  };
}

export function supplyScene({ arcs }: Supply, downward: boolean): Scene {
  const { shapes, ids } = flowShapes(arcs, downward);
  return {
    ...{ title: "Utilisation", shapes, scale: UTILISATION, marks: [] },
    pieces: arcs.map(({ utilisation }) => 100 * utilisation),
    arcNames: arcs.map(({ arc }) => String(arc)),
    vertexName: (v) => ids[v],
    tellVertex: (v) => ids[v],
    tellPiece: (e, value) =>
      `${String(arcs[e].arc)}: ${value.toFixed(1)}% in use, longest queue ${amount(extent(arcs[e].queue)[1])}`,
  };
}
