// CSV and TSV: finds the delimiter, the header and the columns. Edge tables and arc tables both start here.
import Papa from "papaparse";
import { show } from "../../common/errors.js";
import { findEnds, findRole, listed, plainName } from "../network/names.js";
import { NumberReader } from "./numbers.js";
import type { Column, TableOptions } from "../network/options.js";
import { type Warnings, badFile } from "./report.js";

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
  /** Empty where the table lacks the column. */
  text(role: Role): string;
  /** `undefined` where the cell is empty. */
  number(role: Role): number | undefined;
}

export interface Table<Role extends string> {
  has(role: Role): boolean;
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

/** The first row that names the two ends of an edge, under any of the usual delimiters. */
export function findHeader(text: string, { delimiter, columns = {} }: TableOptions<"from" | "to">): Header | undefined {
  let header: Header | undefined;
  for (const candidate of delimiter === undefined ? [",", ";", "\t", "|"] : [delimiter]) {
    eachRecord(text.slice(0, HEAD_LENGTH), candidate, 1, (cells, line, offset) => {
      if (typeof columns.from === "number") {
        // Positions stand for a table without a header.
        if (cells.length > (header?.names.length ?? 1))
          header = { delimiter: candidate, names: cells.map((_, i) => `column ${String(i + 1)}`), offset: 0, line: 0 };
        return cells.some((cell) => cell.trim() !== "");
      }
      if (line > HEAD_ROWS || (header && line >= header.line)) return true;
      if (findEnds(cells.map(tidy), columns)) header = { delimiter: candidate, names: cells.map(tidy), offset, line };
      return false;
    });
  }
  return header;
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
  for (const role of roles) columns[role] ??= findRole(names, role, chosen[role], warnings, taken);
  if (
    /[^\s,;|"]/.test(text.slice(0, text.lastIndexOf("\n", header.offset - 2) + 1).replace(/^sep=.\n/i, "")) &&
    header.line > 1
  ) {
    warnings.add(`The text above the header in line ${String(header.line)} was skipped`);
  }

  const body = text.slice(header.offset);
  const rows = (visit: (cells: string[], line: number) => unknown, report?: Warnings): void => {
    eachRecord(body, delimiter, 1 + countLines(text, 0, header.offset), (cells, line, _, broken) => {
      if (broken) throw badFile("a quotation mark is not closed, or has text after it. Mend the quoting.", line);
      if (cells.every((cell) => cell.trim() === "")) return false;
      const first = tidy(cells[from]);
      const comment = cells[0].startsWith("#") && (cells.length < names.length || cells[0].startsWith("# "));
      if (comment || (first === names[from] && tidy(cells[to]) === names[to])) {
        report?.add("A comment or a repeated header was skipped", line);
        return false;
      }
      if (cells.length > names.length && cells.slice(names.length).some((cell) => cell.trim() !== "")) {
        throw badFile(
          `this row has ${String(cells.length)} cells, but the header has ${String(names.length)}. Quote any cell that holds ${show(delimiter)}.`,
          line,
        );
      }
      return visit(cells, line);
    });
  };

  const numeric = roles.filter((role) => !["from", "to", "id"].includes(role) && columns[role] >= 0);
  const numbers = new NumberReader(options.decimal);
  // Other tables use these two names for text, such as where the data came from.
  const doubtful = new Set(
    numeric.filter((role) => (role === "source" || role === "target") && chosen[role] === undefined),
  );
  if (numeric.length > 0) {
    rows((cells, line) => {
      for (const role of numeric) {
        const cell = tidy(cells[columns[role]]);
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
    unused: names.filter((_, i) => !Object.values(columns).includes(i)),
    each(visit) {
      let cells: string[] = [];
      const row: Row<Role> = {
        line: 0,
        text: (role) => (columns[role] < 0 ? "" : tidy(cells[columns[role]])),
        number: (role) => (row.text(role) === "" ? undefined : numbers.read(row.text(role), role, row.line)),
      };
      rows((next, line) => {
        cells = next;
        row.line = line;
        visit(row);
      }, warnings);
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
  if (!id.endsWith("0") || !/^-?\d+[.,]0$/.test(id)) return id;
  warnings.add('Ids such as "7.0" were read as "7"', row.line);
  return id.slice(0, -2);
}
