// EPANET input files. Pipes are edges; pumps and valves have no length, and are contracted.
import { show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import type { Draft } from "../network/draft.js";
import { parseNumber, readerFor } from "../text/numbers.js";
import { type Sections, openMap, readSections, withLength } from "./sections.js";

const isZero = (cell: string | undefined): boolean => parseNumber(cell?.replace(",", ".") ?? "") === 0;

/** As EPANET reads a range of links: by their leading numbers if both ends have one, and otherwise by their spelling. */
export function inRange(first: string, last: string): (id: string) => boolean {
  const [low, high] = [first, last].map((id) => parseInt(id, 10));
  if (low > 0 && high > 0) return (id) => parseInt(id, 10) >= low && parseInt(id, 10) <= high;
  return (id) => id >= first && id <= last;
}

/** The links that are closed at the start. A pump at speed 0 is closed, and [STATUS] has the last word. */
function closedLinks(section: Sections, draft: Draft): Set<string> {
  const idsOf = (...names: string[]): Set<string> => new Set(section(...names).map(({ cells }) => cells[0]));
  const [links, pumps, valves, closed] = [
    idsOf("PIPES", "PUMPS", "VALVES"),
    idsOf("PUMPS"),
    idsOf("VALVES"),
    new Set<string>(),
  ];
  const checked = new Set<string>();
  for (const { cells, line } of section("PIPES")) {
    if (cells.slice(6).some((cell) => /^closed/i.test(cell))) closed.add(cells[0]);
    if (!cells.slice(6).some((cell) => /^cv/i.test(cell))) continue;
    draft.warnings.add("A pipe with a check valve conducts in both directions here", line);
    checked.add(cells[0]);
  }
  for (const { cells } of section("PUMPS")) {
    if (cells.some((cell, i) => i > 2 && /^spee/i.test(cell) && isZero(cells[i + 1]))) closed.add(cells[0]);
  }
  for (const { cells, line } of section("STATUS")) {
    const status = cells[cells.length - 1];
    const isSetting = !Number.isNaN(parseNumber(status.replace(",", ".")));
    if (cells.length < 2 || !(isSetting || /^(open|closed|active)/i.test(status)))
      throw badFile("a status needs a link or a range of links, and then OPEN, CLOSED or a setting.", line);
    const named =
      cells.length > 2 ? [...links].filter(inRange(cells[0], cells[1])) : [cells[0]].filter((id) => links.has(id));
    if (named.length === 0)
      draft.warnings.add("The status of an unknown link was skipped", `${show(cells[0])} in line ${String(line)}`);
    for (const id of named.filter((id) => !checked.has(id) && (!isSetting || pumps.has(id) || valves.has(id)))) {
      if (/^closed/i.test(status) || (pumps.has(id) && isZero(status))) closed.add(id);
      else closed.delete(id);
    }
  }
  return closed;
}

export function readEpanet(text: string, draft: Draft): void {
  const { options, warnings } = draft;
  const section = readSections(text);
  if (section("PIPES").length === 0) throw badFile("The file has no pipes. An EPANET model lists them under [PIPES].");
  const [linkOf, closed] = [openMap(section, ["JUNCTIONS", "RESERVOIRS", "TANKS"], draft), closedLinks(section, draft)];
  const lengths = readerFor(section("PIPES"), [3, 4, 5], options.decimal, warnings);
  for (const [isPipe, rows] of [
    [true, section("PIPES")],
    [false, section("PUMPS", "VALVES")],
  ] as const) {
    for (const row of rows) {
      const link = linkOf(row);
      if (closed.has(link.id) && draft.leavesOut(link, "its status", row.line)) continue;
      if (!isPipe) warnings.add("A pump or valve has no length", row.line);
      draft.add(withLength(link, isPipe ? lengths.read(row.cells[3], "length", row.line) : 0), row.line);
    }
  }
  if (section("CONTROLS", "RULES").length > 0)
    warnings.add("Links have their initial status. Controls and rules, which may open or close them, were not used");
  warnings.add("Diameters, roughness and demands were not used. Lengths keep the file's unit");
}
