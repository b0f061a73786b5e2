// Measured values from a CSV or TSV table: a column for each sensor, or a row for each reading.
import { show } from "../../common/errors.js";
import { type Warnings, badFile } from "../../common/file-errors.js";
import { findRole, listed, plainName } from "../text/names.js";
import { NumberReader, parseNumber } from "../text/numbers.js";
import type { Column, READING_COLUMNS, TableOptions } from "../text/options.js";
import { type Header, eachRow, findRow, withoutNames } from "../text/table.js";

type Role = (typeof READING_COLUMNS)[number];
export type ReadingOptions = TableOptions<Role> & { column?: Column };

/** One sensor's readings in the file's order. A gap has no value. */
export interface Series {
  name: string;
  weight?: number;
  readings: { time?: number; value?: number; line: number }[];
}

const NAMES: Record<Role, RegExp> = {
  time: /^(t|time|date|datetime|timestamp|elapsed|elapsedtime|(time|t)?(s|ms|sec|seconds?|min|minutes?|hours?|days?)|time[hd])$/,
  vertex: /^(vertex|vertexid|node|nodeid|sensor|well|station|id)$/,
  target: /^(target|value|reading|measured|observed|head|level|temperature|voltage)$/,
  weight: /^weight$/,
};
const GAP = /^(|na|n\/a|#n\/a|nan|null|none|-)$/i;

const isNumber = (cell: string): boolean => !Number.isNaN(parseNumber(cell)) || !Number.isNaN(parseNumber(cell, ","));

/** Semicolons and tabs come first, since commas may then be decimal marks. */
function headerOf(text: string, { delimiter, column, columns = {} }: ReadingOptions, warnings: Warnings): Header {
  const isFilled = (cells: string[]): boolean => cells.some(Boolean) && !/^(#\s|sep=)/i.test(cells[0]);
  const wide = (delimiter === undefined ? [";", "\t", "|", ","] : [delimiter]).flatMap(
    (own) => findRow(text, own, (cells) => isFilled(cells) && cells.filter(Boolean).length > 1) ?? [],
  );
  const narrow = findRow(text, delimiter ?? ";", isFilled);
  // In a single column, commas below a name are decimal marks.
  const isSingle =
    narrow && !narrow.names[0].includes(",") && wide.every((own) => own.delimiter === "," && own.names.every(isNumber));
  const header = (isSingle ? undefined : wide.sort((a, b) => a.line - b.line).at(0)) ?? narrow;
  if (!header) throw badFile("The file holds no readings.");
  const isNamed = header.names.some((name) => name !== "" && !isNumber(name));
  if (isNamed || typeof column === "string") return header;
  if (header.names.length > 1 && column === undefined && Object.keys(columns).length === 0)
    throw badFile(
      'the first row has only numbers. Add a header that names "time" and the sensors, or set column.',
      header.line,
    );
  warnings.add("The first row has only numbers, and was read as a reading", header.line);
  return withoutNames(header);
}

/** The series of the sensors. With `one`, the table is one sensor's, and `column` says where its values are. */
export function readSeries(text: string, options: ReadingOptions, one: boolean, warnings: Warnings): Series[] {
  const header = headerOf(text, options, warnings);
  const { names } = header;
  const find = (role: Role, chosen = options.columns?.[role]): number =>
    chosen === undefined
      ? names.findIndex((name) => NAMES[role].test(plainName(name)))
      : findRole(names, role, chosen, warnings);
  const [time, named, target, weight] = [
    find("time"),
    one ? -1 : find("vertex"),
    find("target"),
    one ? -1 : find("weight"),
  ];
  const others = [...names.keys()].filter(
    (i) => i !== time && i !== named && names[i] !== "" && (named < 0 || i !== weight),
  );
  const chosen =
    options.column === undefined ? (named >= 0 && target >= 0 ? [target] : others) : [find("target", options.column)];
  if (chosen.length === 0 || (chosen.length > 1 && (one || named >= 0)))
    throw badFile(`the readings could be in ${listed(names)}. Set ${one ? "column" : "columns.target"}.`, header.line);

  const numbers = new NumberReader(options.decimal);
  eachRow(text, header, undefined, (cell, line) => {
    for (const column of [time, ...chosen, named < 0 ? -1 : weight]) numbers.observe(cell(column), line);
    return numbers.settled;
  });
  numbers.settle(warnings, header.delimiter === ";" && names.length > 1);
  const all = new Map<string | number, Series>();
  eachRow(text, header, warnings, (cell, line) => {
    if (/^\d{1,4}[-/.]\d{1,2}[-/.]\d|\d:\d\d/.test(cell(time)))
      throw badFile(
        `the time ${show(cell(time))} is a date or a clock time. Give the time since the start, in the unit of the horizon.`,
        line,
      );
    const at = time < 0 ? undefined : numbers.read(cell(time), "time", line);
    for (const column of chosen) {
      const name = named < 0 ? names[column] : cell(named);
      if (name === "") throw badFile("the vertex is missing. Fill it in.", line);
      const series = all.get(named < 0 ? column : name) ?? { name, readings: [] };
      all.set(named < 0 ? column : name, series);
      series.readings.push({
        time: at,
        line,
        value: GAP.test(cell(column)) ? undefined : numbers.read(cell(column), "reading", line),
      });
      if (named < 0 || cell(weight) === "") continue;
      const own = numbers.read(cell(weight), "weight", line);
      if (own < 0 || own !== (series.weight ??= own))
        throw badFile(`sensor ${show(name)} must have one weight, of at least 0.`, line);
    }
  });
  if (all.size === 0) throw badFile("The file holds no readings.");
  return [...all.values()];
}
