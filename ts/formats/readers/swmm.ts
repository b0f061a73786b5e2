// SWMM input files. Conduits are edges; pumps and regulators have no length, and are contracted.
import { badFile } from "../../common/file-errors.js";
import type { Draft } from "../network/draft.js";
import { readerFor } from "../text/numbers.js";
import { openMap, readSections, withLength } from "./sections.js";

export function readSwmm(text: string, draft: Draft): void {
  const { options, warnings } = draft;
  const section = readSections(text);
  const [conduits, pumps] = [section("CONDUITS"), new Set(section("PUMPS"))];
  if (conduits.length === 0) throw badFile("The file has no conduits. A SWMM model lists them under [CONDUITS].");
  // SWMM's names do not depend on their case.
  const linkOf = openMap(section, ["JUNCTIONS", "OUTFALLS", "DIVIDERS", "STORAGE"], draft, (id) => id.toUpperCase());
  const lengths = readerFor(conduits, [3, 4], options.decimal, warnings);
  for (const row of conduits)
    draft.add(withLength(linkOf(row), lengths.read(row.cells[3], "length", row.line)), row.line);
  for (const row of [...pumps, ...section("ORIFICES", "WEIRS", "OUTLETS")]) {
    const link = linkOf(row);
    if (pumps.has(row) && /^off$/i.test(row.cells.at(4) ?? "") && draft.leavesOut(link, "its status", row.line))
      continue;
    warnings.add("A pump, orifice, weir or outlet has no length", row.line);
    draft.add(withLength(link, 0), row.line);
  }
  if (section("CONTROLS").length > 0)
    warnings.add("Links have their initial status. Control rules, which may open or close them, were not used");
  warnings.add("Cross-sections, flap gates and subcatchments were not used. Lengths keep the file's unit");
}
