// Matrix Market. Vertices count from 1, and each off-diagonal pair is one edge.
import { show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import type { Draft } from "../network/draft.js";
import { readerFor } from "../text/numbers.js";
import { type TextRow, cellsOf, linesOf } from "../text/rows.js";

interface Matrix {
  layout: string;
  field: string;
  symmetry: string;
  size: number[];
  rows: () => Generator<TextRow>;
}

export function parseMatrix(text: string, draft: Draft): Matrix {
  const isComment = (content: string): boolean => /^"?[%#]/.test(content);
  let [banner, first, count]: [string[] | undefined, TextRow | undefined, number] = [undefined, undefined, 0];
  for (const { content, line } of linesOf(text)) {
    if (!banner && /^"?%+\s*MatrixMarket/i.test(content))
      banner = content
        .toLowerCase()
        .match(/[\w-]+/g)
        ?.slice(-3);
    else if (isComment(content)) continue;
    else if (!banner) draft.warnings.add("Text above the Matrix Market banner was skipped", line);
    else if (first) count++;
    else first = { cells: cellsOf(content, 2), line };
  }
  if (!banner)
    throw badFile(
      'A Matrix Market file starts with a line such as "%%MatrixMarket matrix coordinate pattern symmetric".',
      1,
    );
  const [layout, field, symmetry] = banner;
  if (layout !== "coordinate" && layout !== "array")
    throw badFile('the banner must go on with "matrix coordinate", the field and the symmetry.', 1);
  if (first?.cells.length !== (layout === "array" ? 2 : 3) || !first.cells.every((cell) => /^\d+$/.test(cell))) {
    throw badFile(
      `the size line must give the rows, the columns${layout === "array" ? "" : " and the entries"}.`,
      first?.line,
    );
  }
  const size = first.cells.map(Number);
  const promised = layout === "array" ? size[0] * size[1] : size[2];
  if (count !== promised)
    throw badFile(
      `the size line promises ${String(promised)} entries, but ${String(count)} follow. The file is cut short or was edited.`,
      first.line,
    );
  const start = first.line;
  function* rows(): Generator<TextRow> {
    for (const { content, line } of linesOf(text))
      if (line > start && !isComment(content)) yield { cells: cellsOf(content, layout === "array" ? 1 : 2), line };
  }
  return { layout, field, symmetry, size, rows };
}

export function readMatrixMarket(text: string, draft: Draft): void {
  const { options, warnings } = draft;
  const { layout, field, symmetry, size, rows } = parseMatrix(text, draft);
  if (layout === "array")
    throw badFile(
      "This is a dense array, not a graph. If it holds coordinates, give it as the graph's coordinates file.",
    );
  const [n, columns] = size;
  if (n !== columns)
    throw badFile(`The matrix has ${String(n)} rows and ${String(columns)} columns. A graph needs a square one.`);
  checkLimit("file", n, LIMITS.edges, "vertices", "Export a part of the network.");
  const valued = options.lengths === "values";
  if (valued && (field === "pattern" || field === "complex"))
    throw badFile(`A ${field} matrix has no values that could be lengths. Leave lengths unset.`);
  if (field !== "pattern" && options.lengths === undefined)
    warnings.add(
      'The values were not taken for lengths, so every edge has length 1. If they are lengths, set lengths to "values"',
    );
  const numbers = readerFor(rows(), valued ? [2] : [], options.decimal, warnings);
  for (let id = 1; id <= n; id++) draft.vertex(id);
  const lengths = new Map<number, number | undefined>();
  for (const { cells, line } of rows()) {
    const [from, to] = [cells[0], cells[1]].map((cell) => (/^\d+$/.test(cell) ? Number(cell) : NaN));
    if (!(from >= 1 && from <= n && to >= 1 && to <= n))
      throw badFile(`${show(cells.join(" "))} is not a row and a column from 1 to ${String(n)}.`, line);
    const [pair, length] = [
      Math.min(from, to) * (n + 1) + Math.max(from, to),
      valued && from !== to ? numbers.read(cells[2], "length", line) : undefined,
    ];
    if (from === to) {
      warnings.add("A diagonal entry is no edge, and was skipped", line);
    } else if (lengths.has(pair)) {
      if (lengths.get(pair) !== length)
        throw badFile(
          `the pair ${String(from)}, ${String(to)} has two different lengths. Make the matrix symmetric.`,
          line,
        );
      warnings.add(
        symmetry === "general"
          ? "Two entries for one pair of vertices were read as one edge"
          : "A repeated entry was skipped",
        line,
      );
    } else {
      lengths.set(pair, length);
      draft.add(valued ? { from, to, length } : { from, to }, line);
    }
  }
}
