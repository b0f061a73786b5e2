// SWC neuron morphologies: id, type, x, y, z, radius, parent. Each point and its parent make an edge, named after the point.
import { show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import { addCell } from "../network/cable.js";
import { type CellPoint, SOMA } from "../network/cell-sections.js";
import type { Draft } from "../network/draft.js";
import { plainName } from "../text/names.js";
import { readerFor } from "../text/numbers.js";
import { type TextRow, cellsOf, first, linesOf, unquoted, wholeNumber } from "../text/rows.js";

/** The names of id, x, y, z and parent, which every file needs, and of type and radius. */
const NAMES = [
  /^((node|point|sample|treenode|row)(id|no|number)?|id|n|index)$/,
  /^x(pos|coord)?$/,
  /^y(pos|coord)?$/,
  /^z(pos|coord)?$/,
  /^(parent(id|sample|node|nodeid|index)?|pid|link)$/,
  /^(type|label|structure(identifier|id)?|(node|swc|point)type|t)$/,
  /^(radius|r|rad)$/,
];
const STANDARD = [0, 2, 3, 4, 6, 1, 5];
const NEEDED = 5;

const isPoint = (content: string): boolean => /^"?\d/.test(content);

function split(content: string, least: number, delimiter?: string): string[] {
  return delimiter === undefined ? cellsOf(content, least) : content.split(delimiter).map(unquoted);
}

function* pointsOf(text: string, least: number, delimiter?: string): Generator<TextRow> {
  for (const { content, line } of linesOf(text)) {
    const data = content.split("#")[0].trim();
    if (isPoint(data)) yield { cells: split(data, least, delimiter), line };
  }
}

/** The line of the first point. A title may start with a number too. */
const startOf = (text: string): TextRow | undefined =>
  first(pointsOf(text, 5), 50).find(
    ({ cells }) => cells.length >= 5 && cells.slice(0, 5).filter((cell) => /^[-+.\d]/.test(cell)).length >= 4,
  );

/** Where the columns are, if a header or a comment above the points names the needed ones. Others are at −1. */
function namedColumns(text: string): number[] | undefined {
  const start = startOf(text);
  let found: number[] | undefined;
  for (const { content, line } of linesOf(text)) {
    if (!start || line >= start.line) break;
    const names = cellsOf(content.replace(/^#+\s*/, ""), 5).map(plainName);
    const [positions, unnamed] = [
      NAMES.map((name) => names.findIndex((own) => name.test(own))),
      start.cells.length - names.length,
    ];
    // R and pandas write a first column of row numbers without a name. In a comment, other words may stand among the names.
    if (!positions.slice(0, NEEDED).includes(-1) && (unnamed === 0 || (unnamed === 1 && !content.startsWith("#"))))
      found = positions.map((i) => (i < 0 ? i : i + unnamed));
  }
  return found;
}

/** Whether a header says so, or the seventh column links the rows into trees. */
export function isSwc(head: string): boolean {
  if (namedColumns(head)) return true;
  const start = startOf(head)?.line ?? Infinity;
  const rows = [...pointsOf(head, 7)]
    .filter(({ line }) => line >= start)
    .map(({ cells }) => [wholeNumber(cells[0]), wholeNumber(cells[6])]);
  const ids = new Set(rows.map(([id]) => id));
  const linked = rows.filter(([id, parent]) => parent !== id && ids.has(parent)).length;
  const isTree = ids.size === rows.length && rows.some(([, parent]) => parent <= 0) && 2 * linked >= rows.length;
  return isTree || /^[ \t]*\d+[ \t]+\d+([ \t]+\S+){4}[ \t]+-1[ \t]*$/m.test(head);
}

export function readSwc(text: string, draft: Draft): void {
  const { options, warnings } = draft;
  const [columns, start] = [namedColumns(text) ?? STANDARD, startOf(text)?.line ?? 0];
  const least = Math.max(...columns.slice(0, NEEDED)) + 1;
  const isStandard = columns.slice(0, NEEDED).every((column, i) => column === STANDARD[i]);
  if (!isStandard) warnings.add("The columns were taken in the order that the header names");
  const rows: TextRow[] = [];
  for (const { content, line } of linesOf(text)) {
    const data = content.split("#")[0].trim();
    if (data === "" || data === '"') continue;
    const cells = split(data, least, options.delimiter);
    if (line < start) warnings.add("A title or header was skipped", line);
    else if (cells.length >= least || cells.length === columns[4]) rows.push({ cells, line });
    else throw badFile("a point needs seven entries: id, type, x, y, z, radius and parent.", line);
  }
  const [types, radii] = columns
    .slice(NEEDED)
    .map((column, i) => (column < 0 && isStandard ? STANDARD[NEEDED + i] : column));
  if (options.cable && Math.min(types, radii) < 0)
    throw badFile('A cable needs the columns "type" and "radius", but the header does not name both.');
  const numbers = readerFor(rows, [...columns.slice(1, 4), ...(radii < 0 ? [] : [radii])], options.decimal, warnings);
  const points = new Map<number, number[]>();
  const links = rows.map(({ cells, line }) => {
    const point = ["x", "y", "z"].map((what, axis) => numbers.read(cells[columns[axis + 1]], what, line));
    // Tables mark a root by an empty parent.
    const isRoot = columns !== STANDARD && /^(|na|nan|none|null)$/i.test(cells.at(columns[4]) ?? "");
    const [id, parent] = [wholeNumber(cells[columns[0]]), isRoot ? -1 : wholeNumber(cells[columns[4]])];
    if (Number.isNaN(id + parent))
      throw badFile("a point needs seven entries, and its id and parent must be whole numbers.", line);
    draft.place(draft.declare(id, line), point);
    points.set(id, draft.heights ? point : point.slice(0, 2));
    return { id, parent, line };
  });
  const lengths = links.map(({ id, parent, line }) => {
    const [start, end = []] = [points.get(parent), points.get(id)];
    if (parent < 0 || (parent === 0 && !start)) return undefined;
    if (!start || parent === id)
      throw badFile(
        `the parent ${show(parent)} of point ${show(id)} is no other point in the file. A root has the parent -1.`,
        line,
      );
    return Math.hypot(...end.map((value, axis) => value - start[axis]));
  });
  if (options.cable) {
    const cell = links.map(({ id, parent, line }, i): CellPoint => {
      const [{ cells }, length] = [rows[i], lengths[i]];
      const type = (cells.at(types) ?? "").toLowerCase().replace(/^(\d+)\.0*$/, "$1");
      return {
        id,
        line,
        type: type === "soma" ? SOMA : type,
        radius: numbers.read(cells[radii], "radius", line),
        link: length === undefined ? undefined : { parent, length },
      };
    });
    addCell(draft, cell, options.cable);
    return;
  }
  links.forEach(({ id, parent, line }, i) => {
    if (lengths[i] !== undefined) draft.add({ id, from: parent, to: id, length: lengths[i] }, line);
  });
  warnings.add(
    `Radii and types were not used, since cable is not set. Lengths are measured in ${draft.heights ? "three" : "two"} dimensions`,
  );
}
