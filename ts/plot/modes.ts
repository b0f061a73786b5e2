import { invalid } from "../common/errors.js";
import type { Modes } from "../diffusion/modes.js";
import { widthFor } from "./frame.js";
import { type ColourScale, piecesFor, plotPanels, rangeOf } from "./map.js";
import type { ModePlotOptions } from "./options.js";
import { PIECES, checkedList, piecesAlong, shapesFor } from "./states.js";
import { amount } from "./style.js";

/**
 * The shapes of modes on the network, each with the time in which it decays by the factor e, as SVG text.
 *
 * @example
 * const svg = plotModes(await modes({ kind: "elliptic", graph: gridGraph(4) }, 6));
 */
export function plotModes(found: Modes, options: ModePlotOptions = {}): string {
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
