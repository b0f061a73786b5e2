// One edge a line, without a header: two ids, and perhaps a value.
import { show } from "../../common/errors.js";
import { eachLine } from "../text/decode.js";
import type { Draft } from "../network/draft.js";
import { findEnds, findRole } from "../network/names.js";
import { readerFor } from "../text/numbers.js";
import { badFile } from "../text/report.js";

const isInteger = (cell: string): boolean => /^-?\d+$/.test(cell);
const unquoted = (cell: string): string => cell.trim().replace(/^"(.*)"$/, "$1");

export function readEdgeList(text: string, draft: Draft): void {
  const { options, warnings } = draft;
  const lines: { text: string; line: number }[] = [];
  // NetworkX appends a dictionary of attributes.
  eachLine(text, (content, line) => {
    if (/^(#|%|\/\/|sep=.$|[,;]+$)/.test(content)) return;
    const end = content.search(/\s[{#]/);
    if (end >= 0 && /^\{[^}]/.test(content.slice(end + 1))) warnings.add("Attributes in braces were skipped", line);
    lines.push({ text: end < 0 ? content : content.slice(0, end).trim(), line });
  });
  const last = lines.at(-1)?.text ?? "";
  const delimiter =
    options.delimiter ??
    ["\t", ";", "|"].find((mark) => last.includes(mark)) ??
    (/^("[^"]*"|[^\s,]+) ?,/.test(last) || /^[^,]*[^\d,],/.test(last) ? "," : undefined);
  const split = (content: string): string[] =>
    delimiter === undefined || !content.includes(delimiter)
      ? (content.match(/"[^"]*"|\S+/g) ?? [])
      : content.split(delimiter);
  let rows = lines.map(({ text: content, line }) => ({
    cells: split(content)
      .map(unquoted)
      .filter((cell, i) => i < 2 || cell !== ""),
    line,
  }));

  // Words above a list of numbered vertices are a title or a header.
  const numbered = ({ cells }: { cells: string[] }): boolean =>
    cells.length > 1 && isInteger(cells[0]) && isInteger(cells[1]);
  const firstNumbered = rows.findIndex(numbered);
  const wordsAbove =
    firstNumbered > 0 &&
    rows
      .slice(0, firstNumbered)
      .every(({ cells }) => !cells.slice(0, 2).some(isInteger) || cells.length !== rows[firstNumbered].cells.length);
  const headerAt = rows.slice(0, 10).findIndex(({ cells }) => findEnds(cells)?.join() === "0,1");
  const skipped =
    headerAt >= 0
      ? headerAt + 1
      : wordsAbove && rows.length > 2 * firstNumbered && rows.slice(firstNumbered).every(numbered)
        ? firstNumbered
        : 0;
  for (const { line } of rows.slice(0, skipped)) warnings.add("A title or header was skipped", line);
  const names =
    headerAt >= 0 ? rows[headerAt].cells : (rows.at(-1)?.cells ?? []).map((_, i) => `column ${String(i + 1)}`);
  rows = rows.slice(skipped);

  const lengthAt =
    options.lengths === "values"
      ? 2
      : options.lengths
        ? -1
        : findRole(names, "length", options.columns?.length, warnings);
  const numbers = readerFor(rows, lengthAt < 0 ? [] : [lengthAt], options.decimal, warnings, delimiter === ";");
  const width = rows.at(-1)?.cells.length ?? 0;
  draft.directed = true;
  for (const { cells, line } of rows) {
    if (cells.length < 2 || cells[0] === "" || cells[1] === "")
      throw badFile(`an edge needs two ids, but this line is ${show(cells.join(" "))}. Start a comment with #.`, line);
    if (cells.length !== width)
      throw badFile(
        `this line has ${String(cells.length)} entries, but the last has ${String(width)}. Start a comment with #, and quote ids that hold spaces.`,
        line,
      );
    const [from, to] = cells;
    draft.add(lengthAt < 0 ? { from, to } : { from, to, length: numbers.read(cells[lengthAt], "length", line) }, line);
  }
  if (width > 2 && lengthAt < 0 && !options.lengths) {
    warnings.add(
      'The third column was not taken for a length, so every edge has length 1. If it is one, set lengths to "values"',
    );
  }
}
