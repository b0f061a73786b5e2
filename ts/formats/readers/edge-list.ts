// One edge a line: two ids, and perhaps values, or the attributes that NetworkX appends in braces.
import { show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import { type AttributedEdge, type Attributes, addEdges } from "../network/attributes.js";
import type { Draft } from "../network/draft.js";
import { findEnds, findRole, refuseFieldColumns } from "../text/names.js";
import { readerFor } from "../text/numbers.js";
import type { GraphOptions } from "../text/options.js";
import { type TextRow, first, linesOf, unquoted, wholeNumber } from "../text/rows.js";
import { readEdgeTable } from "./edge-table.js";

const HEAD_ROWS = 200;
const COMMENT = /^(#+|%+|\/\/)/;

interface Entry extends TextRow {
  braces?: string;
}

const isWhole = (cell: string): boolean => !Number.isNaN(wholeNumber(cell));

/** Splits lines by the delimiter of the last one. An id in quotes or in round brackets stays whole. */
function splitter(
  text: string,
  given?: string,
): { delimiter?: string; split: (content: string) => Omit<Entry, "line"> } {
  const dataOf = (content: string): string =>
    content.slice(0, Math.max(content.search(/[\s,;][{#]/), 0) || undefined).trim();
  const last = [...linesOf(text.slice(-5000))].findLast(({ content }) => !COMMENT.test(content))?.content ?? "";
  const bare = dataOf(last).replace(/\([^()]*\)/g, "id");
  const delimiter =
    given ??
    ["\t", ";", "|"].find((mark) => bare.includes(mark)) ??
    (/^("[^"]*"|[^\s,]+) ?,/.test(bare) || /^[^,]*[^\d,],/.test(bare) ? "," : undefined);
  const cellsOf = (data: string): string[] => {
    if (delimiter === undefined || !data.includes(delimiter)) return data.match(/"[^"]*"|\([^()]*\)(?!\S)|\S+/g) ?? [];
    return delimiter === "," && /["(]/.test(data)
      ? (data.match(/\s*(?:"[^"]*"|\([^()]*\))\s*(?=,|$)|[^,]+/g) ?? [])
      : data.split(delimiter);
  };
  const split = (content: string): Omit<Entry, "line"> => {
    const data = dataOf(content);
    const cells = cellsOf(data).map(unquoted);
    while (cells.length > 2 && cells.at(-1) === "") cells.pop();
    return { cells, braces: data === content ? undefined : /^[\s,;]*\{(.*)\}/.exec(content.slice(data.length))?.[1] };
  };
  return { delimiter, split };
}

/** The plain values of a Python dictionary. */
function attributesIn(braces = ""): Attributes {
  const entries = braces.matchAll(/['"]([^'"]*)['"]:\s*(?:np\.\w+\()?(?:'([^']*)'|"([^"]*)"|([^\s,()[\]{}]+))/g);
  return Object.fromEntries(
    Array.from(entries, ([, key, ...value]) => [key, value.join("")]).filter(([, value]) => value !== "None"),
  ) as Attributes;
}

/** How many of the first rows are words above a list of numbered vertices. */
function countTitles(head: readonly Entry[]): number {
  const numbered = ({ cells }: Entry): boolean => cells.length > 1 && isWhole(cells[0]) && isWhole(cells[1]);
  const count = Math.max(0, head.findIndex(numbered));
  const isTitle = ({ cells }: Entry): boolean =>
    !cells.slice(0, 2).some(isWhole) || cells.length !== head[count].cells.length;
  return head.length > 2 * count && head.slice(0, count).every(isTitle) && head.slice(count).every(numbered)
    ? count
    : 0;
}

/** A row among the first, or a comment as wide as the rows below it, that names the ends. */
function findNames(
  text: string,
  split: (content: string) => Omit<Entry, "line">,
  head: readonly Entry[],
  { columns }: GraphOptions,
): TextRow | undefined {
  if (typeof columns?.from === "number") return undefined;
  const namesIn = (content: string): string[] =>
    split(
      content
        .replace(COMMENT, "")
        .trim()
        .replace(/ +(?=[([])/g, ""),
    ).cells;
  const lines = first(linesOf(text), 5 * HEAD_ROWS).filter(({ line }) => line <= (head.at(9)?.line ?? Infinity));
  const rows = lines.map(({ content, line }) => ({ cells: namesIn(content), line, isComment: COMMENT.test(content) }));
  const named = rows.filter(({ cells }) => findEnds(cells, columns) && !cells.some(isWhole));
  const fits = ({ cells, line }: TextRow): boolean =>
    line < (head.at(0)?.line ?? 0) && cells.length === head[0].cells.length;
  // A comment that only says "from to" adds nothing.
  return named.find(({ isComment }) => !isComment) ?? named.findLast((row) => fits(row) && row.cells.length > 2);
}

/** With a header, the list is a table. Its rows keep their lines. */
function readWithHeader(header: TextRow, rows: Iterable<Entry>, isSemicolon: boolean, draft: Draft): void {
  const [lines, delimiter] = [[] as string[], isSemicolon ? ";" : "\t"];
  const join = (cells: string[]): string =>
    cells.map((cell) => (/[";\t]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join(delimiter);
  lines[header.line - 1] = join(header.cells);
  for (const { cells, line } of rows) {
    if (line > header.line) lines[line - 1] = join(cells);
    else if (line < header.line) draft.warnings.add("A title or header was skipped", line);
  }
  const options = { ...draft.options, delimiter };
  if (options.lengths === "values") {
    const named = findRole(header.cells, "length", options.columns?.length, draft.warnings);
    Object.assign(options, { lengths: undefined, columns: { ...options.columns, length: named < 0 ? 3 : named + 1 } });
  }
  readEdgeTable(lines.join("\n"), draft, options);
}

function endsOf({ cells, line }: Entry, at: number[], width: number, draft: Draft): string[] {
  const ends = at.map((i) => cells.at(i) ?? "");
  if (ends.includes(""))
    throw badFile(`an edge needs two ids, but this line is ${show(cells.join(" "))}. Start a comment with #.`, line);
  if (cells.length !== width)
    throw badFile(
      `this line has ${String(cells.length)} entries, but others have ${String(width)}. Start a comment with #, and quote ids that hold spaces.`,
      line,
    );
  return ends.map((id) => {
    if (!/^-?\d+[.,](0+|\d+e[+-]?\d+)$/i.test(id) || !isWhole(id)) return id;
    draft.warnings.add('Ids such as "7.0" were read as "7"', line);
    return String(wholeNumber(id));
  });
}

export function readEdgeList(text: string, draft: Draft): void {
  const { options, warnings } = draft;
  const { delimiter, split } = splitter(text, options.delimiter);
  function* rowsFrom(start: number): Generator<Entry> {
    for (const { content, line } of linesOf(text))
      if (line >= start && !COMMENT.test(content)) yield { ...split(content), line };
  }
  const head = first(rowsFrom(0), HEAD_ROWS);
  if (head.length === 0) return;
  const header = findNames(text, split, head, options);
  if (header) {
    if (header.line < head[0].line) warnings.add("A comment was taken for the columns' names", header.line);
    readWithHeader(header, rowsFrom(0), delimiter === ";", draft);
    return;
  }
  const titles = countTitles(head);
  for (const { line } of head.slice(0, titles)) warnings.add("A title or header was skipped", line);
  const [start, width] = [head[titles].line, head[head.length - 1].cells.length];
  const names = Array.from({ length: width }, (_, i) => `column ${String(i + 1)}`);
  const at = (["from", "to"] as const).map((end, i) =>
    options.columns?.[end] === undefined ? i : findRole(names, end, options.columns[end], warnings),
  );
  const isPlain =
    width === 2 && titles === 0 && delimiter === undefined && head.every(({ cells }) => cells.every(isWhole));
  if (!isPlain && options.format === undefined && options.columns?.from === undefined)
    warnings.add(
      "No header names the columns, so the first two were taken for the ends. If they are not, set columns.from and columns.to",
    );

  if (options.lengths !== "values" && width === 2 && /[\s,;]\{\s*['"]/.test(text)) {
    const entries = Array.from(rowsFrom(start), (row): AttributedEdge => {
      const [from, to] = endsOf(row, at, width, draft);
      return { edge: { from, to }, attributes: attributesIn(row.braces), line: row.line };
    });
    addEdges(draft, entries);
    return;
  }
  refuseFieldColumns(options.columns, "Give it a header that names its columns.");
  const lengthAt =
    options.lengths === "values"
      ? 2
      : options.lengths
        ? -1
        : findRole(names, "length", options.columns?.length, warnings);
  const numbers = readerFor(
    lengthAt < 0 ? [] : rowsFrom(start),
    [lengthAt],
    options.decimal,
    warnings,
    delimiter === ";",
  );
  for (const row of rowsFrom(start)) {
    const [[from, to], { cells, line, braces }] = [endsOf(row, at, width, draft), row];
    if (braces) warnings.add("Attributes in braces were skipped", line);
    draft.add(lengthAt < 0 ? { from, to } : { from, to, length: numbers.read(cells[lengthAt], "length", line) }, line);
  }
  if (width > 2 && lengthAt < 0 && !options.lengths)
    warnings.add(
      'The third column was not taken for a length, so every edge has length 1. If it is one, set lengths to "values"',
    );
}
