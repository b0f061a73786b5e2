// DIMACS graphs: a problem line `p`, and then arcs `a` or edges `e`. Only a shortest-path problem has lengths.
import { show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import type { Draft } from "../network/draft.js";
import { readerFor } from "../text/numbers.js";
import { type TextRow, cellsOf, linesOf, wholeNumber } from "../text/rows.js";

/** The rows other than comments and titles, with their letter in lower case. */
export function* dimacsRows(text: string): Generator<TextRow> {
  for (const { content, line } of linesOf(text)) {
    if (/^"?([ct]\b|#|%)/i.test(content)) continue;
    const [letter, ...rest] = cellsOf(content, 3);
    yield { cells: [letter.toLowerCase(), ...rest], line };
  }
}

function problemLine(text: string, draft: Draft): { kind: string; vertices: number; arcs: number; line: number } {
  for (const { cells, line } of dimacsRows(text)) {
    const [vertices, arcs] = [wholeNumber(cells[2]), wholeNumber(cells[3])];
    if (cells[0] === "p" && /^aux$/i.test(cells[1]))
      throw badFile("this file goes with a graph. Give the .gr file, and a .co file as its coordinates.", line);
    if (cells[0] === "p" && vertices >= 0 && arcs >= 0) return { kind: cells[1].toLowerCase(), vertices, arcs, line };
    draft.warnings.add("A title or header was skipped", line);
  }
  throw badFile('A DIMACS file has a line such as "p sp 3 2", with its numbers of nodes and arcs.');
}

export function readDimacs(text: string, draft: Draft): void {
  const { options, warnings } = draft;
  const { kind, vertices, arcs, line: start } = problemLine(text, draft);
  checkLimit("file", Math.max(vertices, arcs), LIMITS.edges, "vertices or edges", "Export a part of the network.");
  const valued = options.lengths === "values" || (kind === "sp" && options.lengths === undefined);
  if (!valued && options.lengths === undefined)
    warnings.add(
      `A problem of the kind ${show(kind)} has no lengths, so every edge has length 1. To take its first value, set lengths to "values"`,
    );
  const numbers = readerFor(valued && /[.,]/.test(text) ? dimacsRows(text) : [], [3], options.decimal, warnings);
  for (let id = 1; id <= vertices; id++) draft.vertex(id);
  let count = 0;
  for (const { cells, line } of dimacsRows(text)) {
    if (line <= start || cells[0] === "n") continue;
    const [from, to] = [wholeNumber(cells[1]), wholeNumber(cells[2])];
    if (!["a", "e"].includes(cells[0]) || !(from >= 1 && from <= vertices && to >= 1 && to <= vertices))
      throw badFile(`${show(cells.join(" "))} is not an arc between two nodes from 1 to ${String(vertices)}.`, line);
    draft.add(valued ? { from, to, length: numbers.read(cells[3], "length", line) } : { from, to }, line);
    count++;
  }
  // Some colouring problems count each edge twice, or list it twice.
  if (count !== arcs && !(/^(edge|col)/.test(kind) && (count === 2 * arcs || arcs === 2 * count)))
    throw badFile(
      `this line promises ${String(arcs)} arcs, but ${String(count)} follow. The file is cut short or was edited.`,
      start,
    );
}
