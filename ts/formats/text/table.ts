// CSV and TSV: finds the delimiter, the header and the columns. Edge tables and arc tables both start here.
import Papa from "papaparse";
import { show } from "../../common/errors.js";
import { type Warnings, badFile } from "../../common/file-errors.js";
import { findEnds, findRole, listed, plainName } from "./names.js";
import { NumberReader } from "./numbers.js";
import type { Column, TableOptions } from "./options.js";
import { findService } from "./service.js";

/** A header must come within this many characters. */
const HEAD_LENGTH = 50_000;
const HEAD_ROWS = 60;

export interface Header {
  delimiter: string;
  names: string[];
  /** Where the rows start. */
  offset: number;
  line: number;
}

export interface Row<Role extends string> {
  line: number;
  /** The column that marks it as closed or out of service, if one does. */
  closedBy?: string;
  /** Empty where the table lacks the column. */
  text(role: Role): string;
  /** `undefined` where the cell is empty. */
  number(role: Role): number | undefined;
}

export interface Table<Role extends string> {
  has(role: Role): boolean;
  name(role: Role): string;
  /** The names of the columns that nothing uses. */
  unused: string[];
  each(visit: (row: Row<Role>) => void): void;
}

function countLines(text: string, from: number, to: number): number {
  let count = 0;
  for (let at = text.indexOf("\n", from); at >= 0 && at < to; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

/** `visit` returns true to stop. */
function eachRecord(
  text: string,
  delimiter: string,
  firstLine: number,
  visit: (cells: string[], line: number, end: number, broken: boolean) => unknown,
): void {
  let [line, start] = [firstLine, 0];
  Papa.parse<string[]>(text, {
    delimiter,
    newline: "\n",
    // The fast mode splits the whole text first, which is slower on large files.
    fastMode: false,
    step: ({ data, errors, meta }, parser) => {
      if (visit(data, line, meta.cursor, errors.length > 0) === true) parser.abort();
      line += countLines(text, start, meta.cursor);
      start = meta.cursor;
    },
  });
}

/** Papa keeps the quotes of a cell that has spaces before them. */
function tidy(cell: string | undefined): string {
  const text = cell?.trim() ?? "";
  return text.length > 1 && text !== cell && text.startsWith('"') && text.endsWith('"')
    ? text.slice(1, -1).trim()
    : text;
}

const DELIMITERS = [",", ";", "\t", "|"];

/** The first row that `fits`, under the given delimiter or any of the usual ones. */
export function findRow(
  text: string,
  delimiter: string | undefined,
  fits: (cells: string[], line: number) => boolean,
): Header | undefined {
  let found: Header | undefined;
  for (const candidate of delimiter === undefined ? DELIMITERS : [delimiter]) {
    eachRecord(text.slice(0, HEAD_LENGTH), candidate, 1, (cells, line, offset) => {
      if (line > HEAD_ROWS || (found && line >= found.line)) return true;
      if (fits(cells.map(tidy), line)) found = { delimiter: candidate, names: cells.map(tidy), offset, line };
      return false;
    });
  }
  return found;
}

/** The first row that names the two ends of an edge. Positions for the ends stand for a table without a header. */
export function findHeader(text: string, { delimiter, columns = {} }: TableOptions<"from" | "to">): Header | undefined {
  if (typeof columns.from !== "number")
    return findRow(text, delimiter, (cells) => findEnds(cells, columns) !== undefined);
  const rows = (delimiter === undefined ? DELIMITERS : [delimiter]).flatMap(
    (candidate) => findRow(text, candidate, (cells) => cells.some(Boolean)) ?? [],
  );
  const widest = rows.sort((a, b) => b.names.length - a.names.length).at(0);
  return widest && widest.names.length > 1 ? withoutNames(widest) : undefined;
}

/** For a table whose rows start at its top. */
export function withoutNames({ delimiter, names }: Header): Header {
  return { delimiter, names: names.map((_, i) => `column ${String(i + 1)}`), offset: 0, line: 0 };
}

/** Visits the rows below the header, until `visit` returns true. `cell` is empty for a column that the table lacks. */
export function eachRow(
  text: string,
  { names, delimiter, offset, line: headerLine }: Header,
  warnings: Warnings | undefined,
  visit: (cell: (column: number) => string, line: number) => unknown,
): void {
  const above = text.slice(0, text.lastIndexOf("\n", offset - 2) + 1).replace(/^sep=.\n/i, "");
  if (headerLine > 1 && /[^\s,;|"]/.test(above))
    warnings?.add(`The text above the header in line ${String(headerLine)} was skipped`);
  let row: string[] = [];
  const cell = (column: number): string => (column < 0 ? "" : tidy(row[column]));
  eachRecord(text.slice(offset), delimiter, 1 + countLines(text, 0, offset), (cells, line, _, broken) => {
    if (broken) throw badFile("a quotation mark is not closed, or has text after it. Mend the quoting.", line);
    if (cells.every((cell) => cell.trim() === "")) return false;
    row = cells;
    const comment = cells[0].startsWith("#") && (cells.length < names.length || cells[0].startsWith("# "));
    if (comment || names.every((name, i) => cell(i) === name)) {
      warnings?.add("A comment or a repeated header was skipped", line);
      return false;
    }
    if (cells.length > names.length && cells.slice(names.length).some((cell) => cell.trim() !== "")) {
      throw badFile(
        `this row has ${String(cells.length)} cells, but the header has ${String(names.length)}. Quote any cell that holds ${show(delimiter)}.`,
        line,
      );
    }
    return visit(cell, line);
  });
}

export function noHeader(text: string): Error {
  const names = text
    .trimStart()
    .slice(0, 500)
    .split("\n")[0]
    .split(/[,;\t|]/)
    .map(tidy);
  return badFile(
    `No header names the two ends of an edge: the first row has ${listed(names)}. Call them "from" and "to", or set columns.from and columns.to.`,
  );
}

export function openTable<Role extends string>(
  text: string,
  header: Header,
  roles: readonly Role[],
  options: TableOptions<Role>,
  warnings: Warnings,
): Table<Role> {
  const { names, delimiter } = header;
  const chosen: Partial<Record<string, Column>> = options.columns ?? {};
  const [from, to] = findEnds(names, chosen) ?? [0, 1];
  const twin = [from, to].find(
    (end) => names.filter((name) => plainName(name) === plainName(names[end])).length > 1 && !chosen.from,
  );
  if (twin !== undefined) throw badFile(`two columns are called ${show(names[twin])}. Rename one.`, header.line);
  const columns: Record<string, number> = { from, to };
  const taken = [
    from,
    to,
    ...Object.entries(chosen).flatMap(([role, name]) =>
      name === undefined ? [] : [findRole(names, role, name, warnings)],
    ),
  ];
  for (const role of roles.filter((role) => role !== "status"))
    columns[role] ??= findRole(names, role, chosen[role], warnings, taken);
  const service = findService(names, chosen.status, warnings);
  const numeric = roles.filter((role) => !["from", "to", "id", "geometry"].includes(role) && columns[role] >= 0);
  const numbers = new NumberReader(options.decimal);
  // Other tables use these two names for text, such as where the data came from.
  const doubtful = new Set(
    numeric.filter((role) => (role === "source" || role === "target") && chosen[role] === undefined),
  );
  if (numeric.length > 0) {
    eachRow(text, header, undefined, (cellAt, line) => {
      for (const role of numeric) {
        const cell = cellAt(columns[role]);
        numbers.observe(cell, line);
        if (doubtful.has(role) && /^[-+−.\d][\d.,\se+-]*$/i.test(cell)) {
          doubtful.delete(role);
          warnings.add(`The column ${show(names[columns[role]])} was read as the equation's ${role}`);
        }
      }
      return numbers.settled && doubtful.size === 0;
    });
  }
  numbers.settle(warnings, delimiter === ";");
  for (const role of doubtful) {
    warnings.add(`The column ${show(names[columns[role]])} holds no numbers, and was skipped`);
    columns[role] = -1;
  }

  return {
    has: (role) => columns[role] >= 0,
    name: (role) => names[columns[role]],
    unused: names.filter((_, i) => !Object.values(columns).includes(i) && !service.columns.includes(i)),
    each(visit) {
      let cell: (column: number) => string;
      const row: Row<Role> = {
        line: 0,
        text: (role) => cell(columns[role]),
        number: (role) => (row.text(role) === "" ? undefined : numbers.read(row.text(role), role, row.line)),
      };
      eachRow(text, header, warnings, (next, line) => {
        cell = next;
        row.line = line;
        if (service.columns.length > 0) row.closedBy = service.closedBy(cell, line);
        visit(row);
      });
    },
  };
}

/** One end of a row's edge. */
export function readEnd(row: Row<"from" | "to">, end: "from" | "to", warnings: Warnings): string {
  const id = row.text(end);
  if (id === "")
    throw badFile(
      `the "${end}" vertex is missing. Fill it in, or remove the row if it is a note or a total.`,
      row.line,
    );
  return plainId(id, row.line, warnings);
}

/** An id without the decimals that a spreadsheet gave it. */
export function plainId(id: string, line: number, warnings: Warnings): string {
  if (!id.endsWith("0") || !/^-?\d+[.,]0$/.test(id)) return id;
  warnings.add('Ids such as "7.0" were read as "7"', line);
  return id.slice(0, -2);
}
