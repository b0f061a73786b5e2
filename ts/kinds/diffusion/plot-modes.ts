import { invalid } from "../../common/errors.js";
import { widthFor } from "../../drawing/frame.js";
import { type ColourScale, piecesFor, plotPanels, rangeOf } from "../../drawing/map.js";
import type { ModePlotOptions } from "../../drawing/options.js";
import { amount } from "../../drawing/style.js";
import { optionsOf } from "../../problem/validate.js";
import { PIECES, checkedList, piecesAlong, shapesFor } from "../control/plot-network.js";
import type { Modes } from "./modes.js";

/**
 * The shapes of modes on the network, each with the time in which it decays by the factor e, as SVG text.
 *
 * @example
 * const svg = plotModes(await modes({ kind: "elliptic", graph: gridGraph(4) }, 6));
 */
export function plotModes(found: Modes, given?: ModePlotOptions): string {
  const options = optionsOf(given);
  if (!isModes(found)) throw invalid("modes", "must be what modes returned. Did you leave out an await?");
  const [{ graph, units }, { eigenvalues }] = [found.model(), found];
  const shown = checkedList("mode", options.modes ?? [...eigenvalues.keys()].slice(0, 6), eigenvalues.length);
  const count = piecesFor(graph.length.length, (PIECES * widthFor(options)) / shown.length);
  const panels = shown.map((mode) => {
    const [pieces, rate] = [piecesAlong(found, count, mode), eigenvalues[mode]];
    const [low, high] = rangeOf([pieces]);
    const caption = `Mode ${String(mode)}: ${rate > 1e-12 * eigenvalues[eigenvalues.length - 1] ? amount(1 / rate, units.time) : "no decay"}`;
    return { caption, pieces: pieces.map((value) => value / (Math.max(-low, high) || 1)), marks: [] };
  });
  const scale: ColourScale = {
    scheme: { range: ["#2457b8", "#c9ccd1", "#d1600a"], interpolate: "lab" },
    domain: [-1, 1],
    quantity: "shape, over its largest value",
  };
  const notes = [
    !options.modes &&
      shown.length < eigenvalues.length &&
      `The slowest ${String(shown.length)} of ${String(eigenvalues.length)} are shown.`,
  ];
  return plotPanels(shapesFor(graph), panels, scale, {
    ...options,
    notes,
    title: options.title ?? "Modes, with their time constants",
  });
}

export function isModes(given: unknown): given is Modes {
  return typeof (given as Partial<Modes> | undefined)?.shapeAt === "function";
}
