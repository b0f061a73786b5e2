// EPANET input files. Pipes are edges; pumps and valves have no length, and are contracted.
import { show } from "../../common/errors.js";
import type { Point } from "../../graph/geometry.js";
import { eachLine } from "../text/decode.js";
import type { Draft } from "../network/draft.js";
import { readerFor } from "../text/numbers.js";
import { badFile } from "../text/report.js";

interface Entry {
  cells: string[];
  line: number;
}

function readSections(text: string): (name: string) => Entry[] {
  const sections = new Map<string, Entry[]>();
  let [current, ended] = [[] as Entry[], false];
  eachLine(text, (content, line) => {
    const data = content.split(";")[0];
    const name = /^\[([\w ]+)\]/.exec(data)?.[1].trim().toUpperCase();
    ended ||= name === "END";
    if (ended) return;
    if (name !== undefined) sections.set(name, (current = sections.get(name) ?? []));
    else if (data.trim() !== "")
      current.push({ cells: (data.match(/"[^"]*"|\S+/g) ?? []).map((cell) => cell.replace(/^"(.*)"$/, "$1")), line });
  });
  return (name) => sections.get(name) ?? [];
}

export function readEpanet(text: string, draft: Draft): void {
  const { options, warnings } = draft;
  const section = readSections(text);
  if (section("PIPES").length === 0) throw badFile("The file has no pipes. An EPANET model lists them under [PIPES].");
  for (const { cells, line } of ["JUNCTIONS", "RESERVOIRS", "TANKS"].flatMap(section)) draft.declare(cells[0], line);

  const positions = readerFor(["COORDINATES", "VERTICES"].flatMap(section), [1, 2], options.decimal, warnings);
  const point = ({ cells, line }: Entry): Point => [
    positions.read(cells[1], "x", line),
    positions.read(cells[2], "y", line),
  ];
  for (const entry of section("COORDINATES")) {
    const [x, y] = point(entry);
    if (draft.has(entry.cells[0])) Object.assign(draft.vertex(entry.cells[0]), { x, y });
    else warnings.add("Coordinates of an unknown node were skipped", entry.line);
  }
  const bends = new Map<string, Point[]>();
  for (const entry of section("VERTICES")) {
    const points = bends.get(entry.cells[0]) ?? [];
    points.push(point(entry));
    bends.set(entry.cells[0], points);
  }

  const ends = ({ cells, line }: Entry): { id: string; from: string; to: string } => {
    if (cells.length < 3) throw badFile("a link needs an id and two nodes.", line);
    const unknown = cells.slice(1, 3).find((node) => !draft.has(node));
    if (unknown !== undefined)
      throw badFile(`the node ${show(unknown)} is no junction, reservoir or tank of this file.`, line);
    return { id: cells[0], from: cells[1], to: cells[2] };
  };
  const lengths = readerFor(section("PIPES"), [3, 4, 5], options.decimal, warnings);
  const closed = new Set(section("STATUS").flatMap(({ cells }) => (/^closed$/i.test(cells[1]) ? [cells[0]] : [])));
  for (const entry of section("PIPES")) {
    const link = ends(entry);
    if (closed.has(link.id) || entry.cells.slice(6).some((cell) => /^closed$/i.test(cell)))
      warnings.add("A closed pipe was kept as an edge", entry.line);
    const [start, end] = [link.from, link.to]
      .map((id) => draft.vertex(id))
      .map(({ x, y }) => (x === undefined || y === undefined ? undefined : [x, y]));
    const between = bends.get(link.id);
    const geometry = start && end && between && { geometry: [start, ...between, end] };
    draft.add({ ...link, length: lengths.read(entry.cells[3], "length", entry.line), ...geometry }, entry.line);
  }
  for (const entry of ["PUMPS", "VALVES"].flatMap(section)) {
    warnings.add("A pump or valve has no length", entry.line);
    draft.add({ ...ends(entry), length: 0 }, entry.line);
  }
  warnings.add("Diameters, roughness and demands were not used. Lengths keep the file's unit");
}
