// A square table of numbers, with or without labels. Each pair with an entry other than 0 is one edge.
import { show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import type { Id } from "../../problem/types.js";
import type { Draft } from "../network/draft.js";
import { parseNumber, readerFor } from "../text/numbers.js";
import { type TextRow, first, linesOf, unquoted } from "../text/rows.js";

const valueOf = (cell: string): number => (cell === "" ? 0 : parseNumber(cell.replace(",", ".")));

function* rowsOf(text: string, separator: string | RegExp): Generator<TextRow> {
  for (const { content, line } of linesOf(text))
    if (!/^[#%]/.test(content)) yield { cells: content.split(separator).map(unquoted), line };
}

/** The matrix, if `all` is one below at most a few titles. Labels must be the same for rows and columns. */
function squareIn(all: TextRow[]): { ids: Id[]; rows: TextRow[]; labelled: boolean } | undefined {
  const width = all.at(-1)?.cells.length ?? 0;
  const isNumeric = (rows: TextRow[], size: number): boolean =>
    rows.length === size && rows.every(({ cells }) => cells.length === size && !cells.map(valueOf).some(Number.isNaN));
  const body = all.slice(1 - width);
  const [labels, above] = [body.map(({ cells }) => cells[0]), all.at(-width)?.cells.slice(1 - width)];
  const inner = body.map(({ cells, line }) => ({ cells: cells.slice(1), line }));
  if (
    width > 2 &&
    above?.join("\n") === labels.join("\n") &&
    new Set(labels).size === width - 1 &&
    isNumeric(inner, width - 1)
  ) {
    // Without labels, a corner would hold 0.
    const corner = all.at(-width)?.cells.at(-width);
    if (corner === undefined || corner === "" || Number.isNaN(valueOf(corner)))
      return { ids: labels, rows: inner, labelled: true };
  }
  const rows = all.slice(-width);
  const titlesOnly = all.slice(0, -width).every(({ cells }) => Number.isNaN(valueOf(cells[0])));
  return titlesOnly && isNumeric(rows, width) ? { ids: [...rows.keys()], rows, labelled: false } : undefined;
}

const TITLES = 5;

function findMatrix(text: string, delimiter?: string): ReturnType<typeof squareIn> {
  for (const separator of delimiter === undefined ? [";", "\t", ",", /\s+/] : [delimiter]) {
    const width = first(rowsOf(text, separator), TITLES + 2).at(-1)?.cells.length ?? 0;
    const rows = width > 1 ? first(rowsOf(text, separator), width + TITLES + 1) : [];
    const matrix = rows.length > 0 && rows.length <= width + TITLES ? squareIn(rows) : undefined;
    if (matrix) return matrix;
  }
  return undefined;
}

/** A few edges with a few values are square too, so a small matrix must look like a graph's. */
export function isAdjacencyMatrix(text: string): boolean {
  const matrix = findMatrix(text);
  if (!matrix || matrix.labelled) return matrix !== undefined;
  const values = matrix.rows.map(({ cells }) => cells.map(valueOf));
  const hollow = values.every((row, i) => row[i] === 0);
  const symmetric = values.every((row, i) => row.every((value, j) => value === values[j][i]));
  return values.length > 3
    ? hollow || symmetric
    : values.length === 3 && hollow && (symmetric || values.flat().every((value) => value <= 1));
}

export function readAdjacency(text: string, draft: Draft): void {
  const { options, warnings } = draft;
  const matrix = findMatrix(text, options.delimiter);
  if (!matrix)
    throw badFile("An adjacency matrix is a square of numbers, with the same labels above and beside it, or none.");
  const [{ ids, rows, labelled }, valued] = [matrix, options.lengths === "values"];
  if (options.format === undefined)
    warnings.add(
      `The file was read as an adjacency matrix${labelled ? "" : ", with vertices numbered from 0"}. If it lists edges, set format to "edgelist"`,
    );
  const numbers = readerFor(rows, valued ? [...ids.keys()] : [], options.decimal, warnings);
  for (const id of ids) draft.declare(id);
  rows.forEach(({ cells, line }, i) => {
    if (valueOf(cells[i]) !== 0) warnings.add("A diagonal entry is no edge, and was skipped", line);
    for (let j = i + 1; j < ids.length; j++) {
      const entries = [cells[j], rows[j].cells[i]].filter((cell) => valueOf(cell) !== 0);
      if (entries.length === 0) continue;
      const [from, to, lengths] = [
        ids[i],
        ids[j],
        valued ? entries.map((cell) => numbers.read(cell, "length", line)) : [],
      ];
      if (new Set(lengths).size > 1)
        throw badFile(
          `the pair ${show(from)}, ${show(to)} has two different lengths. Make the matrix symmetric.`,
          line,
        );
      if (!options.lengths && valueOf(entries[0]) !== 1)
        warnings.add(
          'The values were not taken for lengths, so every edge has length 1. If they are lengths, set lengths to "values"',
        );
      draft.add(valued ? { from, to, length: lengths[0] } : { from, to }, line);
    }
  });
}
