// Results as CSV.
import Papa from "papaparse";
import { kindOfResult } from "../api/kinds.js";
import type { EverySimulation } from "../api/types.js";
import { LIMITS, checkLimit } from "../common/limits.js";
import type { Cell } from "../kinds/kind.js";

/** So many rows make one piece of text. */
const PIECE_ROWS = 20_000;

/** Rows as pieces of CSV. A cell that a spreadsheet would run as a formula gets a leading apostrophe. */
export function* csvOf(all: Iterable<Cell[]>): Generator<string> {
  const rows: Cell[][] = [];
  const flush = (): string =>
    `${Papa.unparse(rows.splice(0), { newline: "\n", escapeFormulae: /^(?!-\d+$)(\s*[=+\-@]|[\t\r\n])/ })}\n`;
  for (const row of all) if (rows.push(row) === PIECE_ROWS) yield flush();
  if (rows.length > 0) yield flush();
}

/**
 * A result as CSV text, with one row for each vertex or arc, and step. An id that a spreadsheet would run as a formula
 * gets a leading apostrophe.
 *
 * @example
 * const table = toCsv(result);
 */
export function toCsv(result: EverySimulation): string {
  let text = "";
  for (const piece of csvOf(kindOfResult(result).summary.spreadsheet(result).rows)) {
    const advice = "Save the result with writeResult or --out, which need no single string.";
    checkLimit("result", text.length + piece.length, LIMITS.fileBytes, "or more characters", advice);
    text += piece;
  }
  return text;
}
