import { Warnings, badFile } from "../../common/file-errors.js";
import { SHORTEST_TOO_LARGE, edgeCounter } from "../../formats/network/size.js";
import { decode } from "../../formats/text/decode.js";
import { listed } from "../../formats/text/names.js";
import { type FileContents, type TableOptions, tableShape } from "../../formats/text/options.js";
import { type Row, findHeader, noHeader, openTable, readEnd } from "../../formats/text/table.js";
import type { PlannedArc } from "./types.js";

export const ARC_COLUMNS = [
  "from",
  "to",
  "id",
  "length",
  "capacity",
  "velocity",
  "buffer",
  "maintenance",
  "status",
] as const;

export const PLANNED_ARC_COLUMNS = [...ARC_COLUMNS, "stock", "cost", "earliest", "latest"] as const;

/** How to read a table of arcs for the paper's supply model. */
export type ArcOptions = TableOptions<(typeof ARC_COLUMNS)[number]>;

/** How to read a table of arcs for the planned model. */
export interface PlannedArcOptions extends TableOptions<(typeof PLANNED_ARC_COLUMNS)[number]> {
  /** Also reads stock, cost, and the earliest and latest times of maintenance. */
  model: "planned";
}

export const arcOptionsShape = tableShape(ARC_COLUMNS);

export const plannedArcOptionsShape = tableShape(PLANNED_ARC_COLUMNS);

type Role = (typeof PLANNED_ARC_COLUMNS)[number];

const UNLIMITED = /^(inf|infinite|infinity|unlimited|∞)$/i;

function readNumbers(
  arc: PlannedArc,
  row: Row<Role>,
  roles: readonly Role[],
  planned: boolean,
  warnings: Warnings,
): void {
  for (const role of roles) {
    if (role === "from" || role === "to" || role === "id" || role === "status") continue;
    if (planned && (role === "capacity" || role === "buffer") && UNLIMITED.test(row.text(role))) continue;
    const [value, needsSize] = [row.number(role), role === "velocity" || (role === "length" && !planned)];
    if (value === undefined) {
      if (role === "capacity")
        throw badFile(
          `the capacity is missing. Fill it in${planned ? ', with "unlimited" for no limit' : ""}.`,
          row.line,
        );
      if (role === "length" || role === "velocity") warnings.add(`An empty ${role} was read as 1`, row.line);
    } else if ((value < 0 && role !== "cost") || (needsSize && value === 0)) {
      throw badFile(`the ${role} must be ${needsSize ? "above" : "at least"} 0, but is ${String(value)}.`, row.line);
    } else if (role === "maintenance") {
      if (value > 0) arc.maintenance = { duration: value };
    } else if (role !== "earliest" && role !== "latest") {
      arc[role] = value;
    } else if (arc.maintenance) {
      arc.maintenance[role] = value;
    } else if (value > 0) {
      warnings.add("A window without a maintenance was skipped", row.line);
    }
  }
}

/** Without `planned`, only the columns of the paper's model are read, and every arc has a capacity. */
function readArcTable(
  text: string,
  options: Omit<PlannedArcOptions, "model">,
  planned: boolean,
  warnings: Warnings,
): PlannedArc[] {
  const header = findHeader(text, options);
  if (!header) throw noHeader(text);
  const roles: readonly Role[] = planned ? PLANNED_ARC_COLUMNS : ARC_COLUMNS;
  const table = openTable(text, header, roles, options, warnings);
  if (!table.has("capacity"))
    throw badFile(`No column holds the capacity: the file has ${listed(header.names)}. Set columns.capacity.`);
  if (!table.has("id"))
    warnings.add("No column holds ids, so the arcs are numbered from 1. To name them, set columns.id");
  if (table.unused.some(Boolean)) warnings.add(`These columns were not used: ${listed(table.unused.filter(Boolean))}`);
  const [arcs, present] = [[] as PlannedArc[], roles.filter((role) => table.has(role))];
  table.each((row) => {
    const [from, to] = [readEnd(row, "from", warnings), readEnd(row, "to", warnings)];
    const arc: PlannedArc = { id: table.has("id") ? row.text("id") : String(arcs.length + 1), from, to };
    if (arc.id === "") throw badFile("the id is missing. Fill it in.", row.line);
    readNumbers(arc, row, present, planned, warnings);
    if (row.closedBy !== undefined) {
      warnings.add(`An arc that is closed by ${row.closedBy} has the capacity 0`, row.line);
      arc.capacity = 0;
    }
    arcs.push(arc);
  });
  if (arcs.length === 0) throw badFile("The file holds no arcs.");
  return arcs;
}

export function readArcs(
  contents: FileContents,
  options: Omit<PlannedArcOptions, "model">,
  planned: boolean,
): { network: { arcs: PlannedArc[] }; warnings: string[] } {
  const warnings = new Warnings();
  const text = decode(contents, options.encoding, warnings);
  if (text.length >= SHORTEST_TOO_LARGE) edgeCounter("table")(text);
  return { network: { arcs: readArcTable(text, options, planned, warnings) }, warnings: warnings.list() };
}
