// CSV and TSV with a header that names each edge's ends.
import { badFile } from "../../common/file-errors.js";
import { FIELD_NAMES } from "../../graph/flat.js";
import type { Edge } from "../../graph/types.js";
import type { Draft } from "../network/draft.js";
import { listed, plainName, warnOfUnitLengths } from "../text/names.js";
import { parseNumber } from "../text/numbers.js";
import { EDGE_COLUMNS, type GraphOptions } from "../text/options.js";
import { type Header, findHeader, findRow, noHeader, openTable, readEnd } from "../text/table.js";

/** pgRouting's `length` is in degrees, beside `length_m`. */
function metresBesideDegrees(text: string, { names, delimiter, line: above }: Header): string | undefined {
  const [plain, metres] = ["length", "lengthm"].map((name) => names.map(plainName).indexOf(name));
  const row =
    plain >= 0 && metres >= 0
      ? findRow(text, delimiter, (cells, line) => line > above && Boolean(cells[plain]))
      : undefined;
  const [degrees, length] = [plain, metres].map((i) => parseNumber(row?.names[i]?.replace(",", ".") ?? ""));
  return length > 1e4 * degrees ? names[metres] : undefined;
}

export function readEdgeTable(text: string, draft: Draft, given: GraphOptions = draft.options): void {
  const { warnings } = draft;
  const header = findHeader(text, given);
  if (!header) throw noHeader(text);
  const metres = given.columns?.length === undefined ? metresBesideDegrees(text, header) : undefined;
  if (metres !== undefined)
    warnings.add(
      'The length was taken from "length_m", since "length" seems to be in degrees. To change that, set columns.length',
    );
  const options = metres === undefined ? given : { ...given, columns: { ...given.columns, length: metres } };
  const table = openTable(text, header, EDGE_COLUMNS, options, warnings);
  const measured = table.has("length") && options.lengths === undefined;
  if (!measured && options.lengths === undefined) warnOfUnitLengths(table.unused, warnings);
  else if (table.unused.some(Boolean))
    warnings.add(`These columns were not used: ${listed(table.unused.filter(Boolean))}`);
  const fields = FIELD_NAMES.filter((name) => table.has(name));
  const placed = (["from", "to"] as const).filter((end) => table.has(`${end}X`) && table.has(`${end}Y`));
  if (placed.length > 0 && /lon/i.test(table.name(`${placed[0]}X`))) draft.geographic = true;
  table.each((row) => {
    const [from, to] = [readEnd(row, "from", warnings), readEnd(row, "to", warnings)];
    const edge: Edge = { from, to };
    if (row.closedBy === undefined || !draft.leavesOut(edge, row.closedBy, row.line)) {
      if (measured) edge.length = row.number("length");
      if (measured && edge.length === undefined)
        throw badFile("the length is missing. Fill it in, with 0 for a link to contract.", row.line);
      if (row.text("id") !== "") edge.id = row.text("id");
      for (const name of fields) if (row.text(name) !== "") edge[name] = row.number(name);
      draft.add(edge, row.line);
    }
    for (const end of placed) {
      const [x, y] = [row.number(`${end}X`), row.number(`${end}Y`)];
      if (x !== undefined && y !== undefined) draft.place(draft.vertex(edge[end]), [x, y, row.number(`${end}Z`) ?? 0]);
    }
  });
}
