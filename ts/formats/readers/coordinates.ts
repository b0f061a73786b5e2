// The second file in which Matrix Market, TNTP and DIMACS keep their vertices' positions.
import { badFile } from "../../common/file-errors.js";
import type { Draft } from "../network/draft.js";
import { isLonLat } from "../network/geodesy.js";
import { readerFor } from "../text/numbers.js";
import type { Format } from "../text/options.js";
import { type TextRow, cellsOf, linesOf, wholeNumber } from "../text/rows.js";
import { dimacsRows } from "./dimacs.js";
import { parseMatrix } from "./matrix-market.js";

/** A dense array, column after column, with a row for each vertex. */
function readArray(text: string, draft: Draft): void {
  const { layout, size, rows } = parseMatrix(text, draft);
  const [n, columns] = size;
  if (layout !== "array" || columns < 2)
    throw badFile('A coordinates file is a "matrix array" with two or three columns.');
  if (!draft.has(n) || draft.has(n + 1))
    throw badFile(`The coordinates file has ${String(n)} rows, which is not the graph's number of vertices.`);
  if (columns > 3) draft.warnings.add("Only the first three columns of the coordinates were used");
  const numbers = readerFor(rows(), [0], draft.options.decimal, draft.warnings);
  const values = Float64Array.from(rows(), ({ cells, line }) => numbers.read(cells[0], "coordinate", line));
  for (let i = 0; i < n; i++)
    draft.place(
      draft.vertex(i + 1),
      [0, 1, 2].slice(0, columns).map((axis) => values[axis * n + i]),
    );
}

/** Rows of an id, x and y. */
function readRows(all: TextRow[], draft: Draft): void {
  const rows = all.filter(({ cells }) => !Number.isNaN(wholeNumber(cells[0])));
  if (rows.length === 0) throw badFile("The coordinates file has no rows of a node's number, x and y.");
  const numbers = readerFor(rows, [1, 2], draft.options.decimal, draft.warnings);
  const points = rows.map(({ cells, line }) => [numbers.read(cells[1], "x", line), numbers.read(cells[2], "y", line)]);
  // The road networks of both collections give millionths of a degree.
  const scale = draft.options.geographic && !points.every(isLonLat) ? 1e6 : 1;
  if (scale > 1) draft.warnings.add("The coordinates were read as millionths of a degree");
  rows.forEach(({ cells, line }, i) => {
    const id = wholeNumber(cells[0]);
    if (draft.has(id))
      draft.place(
        draft.vertex(id),
        points[i].map((value) => value / scale),
      );
    else draft.warnings.add("Coordinates of an unknown node were skipped", line);
  });
}

export function readCoordinates(text: string, format: Format, draft: Draft): void {
  if (format === "mtx") readArray(text, draft);
  else if (format === "dimacs")
    readRows(
      Array.from(dimacsRows(text), ({ cells, line }) => ({ cells: cells.slice(1), line })),
      draft,
    );
  else
    readRows(
      Array.from(linesOf(text), ({ content, line }) => ({ cells: cellsOf(content, 3), line })),
      draft,
    );
}
