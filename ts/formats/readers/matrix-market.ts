// Matrix Market. Vertices count from 1, and each off-diagonal pair is one edge.
import { show } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { eachLine } from "../text/decode.js";
import type { Draft } from "../network/draft.js";
import { readerFor } from "../text/numbers.js";
import { badFile } from "../text/report.js";

interface Matrix {
  layout: string;
  field: string;
  symmetry: string;
  size: number[];
  rows: { cells: string[]; line: number }[];
}

function parseMatrix(text: string, draft: Draft): Matrix {
  let banner: string[] | undefined;
  const rows: Matrix["rows"] = [];
  eachLine(text, (content, line) => {
    if (!banner && /^%+\s*MatrixMarket/i.test(content)) banner = content.toLowerCase().split(/\s+/).slice(-3);
    else if (content.startsWith("%") || content.startsWith("#")) return;
    else if (banner) rows.push({ cells: content.split(/\s+/), line });
    else draft.warnings.add("Text above the Matrix Market banner was skipped", line);
  });
  if (!banner)
    throw badFile(
      'A Matrix Market file starts with a line such as "%%MatrixMarket matrix coordinate pattern symmetric".',
      1,
    );
  const [[layout, field, symmetry], first] = [banner, rows.shift()];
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
  if (rows.length !== promised)
    throw badFile(
      `the size line promises ${String(promised)} entries, but ${String(rows.length)} follow. The file is cut short or was edited.`,
      first.line,
    );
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
  const numbers = readerFor(rows, valued ? [2] : [], options.decimal, warnings);
  for (let id = 1; id <= n; id++) draft.vertex(id);
  const lengths = new Map<number, number | undefined>();
  for (const { cells, line } of rows) {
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

/** A dense array, column after column, with a row for each vertex. */
export function readCoordinates(text: string, draft: Draft): void {
  const { layout, size, rows } = parseMatrix(text, draft);
  const [n, columns] = size;
  if (layout !== "array" || columns < 2)
    throw badFile('A coordinates file is a "matrix array" with two or three columns.');
  if (!draft.has(n) || draft.has(n + 1))
    throw badFile(`The coordinates file has ${String(n)} rows, which is not the graph's number of vertices.`);
  if (columns > 2) draft.warnings.add("Only the first two columns of the coordinates were used");
  const numbers = readerFor(rows, [0], draft.options.decimal, draft.warnings);
  const value = (i: number): number => numbers.read(rows[i].cells[0], "coordinate", rows[i].line);
  for (let i = 0; i < n; i++) Object.assign(draft.vertex(i + 1), { x: value(i), y: value(n + i) });
}
