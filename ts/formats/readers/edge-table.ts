import { FIELD_NAMES } from "../../graph/flat.js";
import type { Edge } from "../../problem/types.js";
import type { Draft } from "../network/draft.js";
import { listed, warnOfUnitLengths } from "../network/names.js";
import { EDGE_COLUMNS } from "../network/options.js";
import { badFile } from "../text/report.js";
import { findHeader, noHeader, openTable, readEnd } from "../text/table.js";

export function readEdgeTable(text: string, draft: Draft): void {
  const { options, warnings } = draft;
  const header = findHeader(text, options);
  if (!header) throw noHeader(text);
  const table = openTable(text, header, EDGE_COLUMNS, options, warnings);
  const measured = table.has("length") && options.lengths === undefined;
  if (!measured && options.lengths === undefined) warnOfUnitLengths(table.unused, warnings);
  else if (table.unused.some(Boolean))
    warnings.add(`These columns were not used: ${listed(table.unused.filter(Boolean))}`);
  const fields = FIELD_NAMES.filter((name) => table.has(name));
  const placed = (["from", "to"] as const).filter((end) => table.has(`${end}X`) && table.has(`${end}Y`));
  draft.directed = true;
  table.each((row) => {
    const [from, to, length] = [
      readEnd(row, "from", warnings),
      readEnd(row, "to", warnings),
      measured ? row.number("length") : undefined,
    ];
    if (measured && length === undefined)
      throw badFile("the length is missing. Fill it in, with 0 for a link to contract.", row.line);
    const edge: Edge = measured ? { from, to, length } : { from, to };
    if (row.text("id") !== "") edge.id = row.text("id");
    for (const name of fields) if (row.text(name) !== "") edge[name] = row.number(name);
    draft.add(edge, row.line);
    for (const end of placed) {
      const [x, y] = [row.number(`${end}X`), row.number(`${end}Y`)];
      if (x !== undefined && y !== undefined) Object.assign(draft.vertex(edge[end]), { x, y });
    }
  });
}
