// What the input files of EPANET and SWMM share: sections in brackets, nodes, links and their map.
import { show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import type { Point } from "../../graph/geometry.js";
import type { Edge } from "../../graph/types.js";
import type { Draft } from "../network/draft.js";
import { readerFor } from "../text/numbers.js";
import { type TextRow, linesOf, unquoted } from "../text/rows.js";

export type Sections = (...names: string[]) => TextRow[];

/** Both programs know a section by the start of its name. */
export function readSections(text: string): Sections {
  const sections: [name: string, rows: TextRow[]][] = [];
  for (const { content, line } of linesOf(text)) {
    const data = content.split(";")[0];
    const name = /^\[([\w ]+)\]/.exec(data)?.[1].trim().toUpperCase();
    if (name === "END") break;
    const cells = (data.match(/"[^"]*"|\S+/g) ?? []).map(unquoted);
    if (name !== undefined) sections.push([name, []]);
    else if (cells.length > 0) sections.at(-1)?.[1].push({ cells, line });
  }
  const matches = (own: string, name: string): boolean => own.length >= 4 && name.startsWith(own);
  return (...names) => names.flatMap((name) => sections.flatMap(([own, rows]) => (matches(own, name) ? rows : [])));
}

/** Declares the nodes and places them. Returns what makes an edge of a link's row. `key` says which ids are the same. */
export function openMap(
  section: Sections,
  nodeSections: string[],
  draft: Draft,
  key = (id: string): string => id,
): (row: TextRow) => Edge & { id: string } {
  const { options, warnings } = draft;
  const nodes = new Map(
    section(...nodeSections).map(({ cells, line }) => [key(cells[0]), draft.declare(cells[0], line)]),
  );
  const numbers = readerFor(section("COORDINATES", "VERTICES"), [1, 2], options.decimal, warnings);
  const point = ({ cells, line }: TextRow): Point => [
    numbers.read(cells[1], "x", line),
    numbers.read(cells[2], "y", line),
  ];
  for (const row of section("COORDINATES")) {
    const vertex = nodes.get(key(row.cells[0]));
    if (vertex) draft.place(vertex, point(row));
    else warnings.add("Coordinates of an unknown node were skipped", row.line);
  }
  const bends = new Map<string, Point[]>();
  for (const row of section("VERTICES")) {
    if (!bends.get(key(row.cells[0]))?.push(point(row))) bends.set(key(row.cells[0]), [point(row)]);
  }
  return ({ cells, line }) => {
    if (cells.length < 3) throw badFile("a link needs an id and two nodes.", line);
    const [from, to] = cells.slice(1, 3).map((id) => {
      const vertex = nodes.get(key(id));
      if (vertex) return vertex;
      throw badFile(
        `the node ${show(id)} is not listed under ${nodeSections.map((name) => `[${name}]`).join(", ")}.`,
        line,
      );
    });
    const [start, end] = [from, to].map(({ x, y }) => (x === undefined || y === undefined ? undefined : [x, y]));
    const between = bends.get(key(cells[0]));
    return {
      id: cells[0],
      from: from.id,
      to: to.id,
      ...(start && end && between && { geometry: [start, ...between, end] }),
    };
  };
}

/** With its keys in the order that saved batches were fingerprinted in. */
export function withLength({ geometry, ...link }: Edge, length: number): Edge {
  return { ...link, length, ...(geometry && length > 0 && { geometry }) };
}
