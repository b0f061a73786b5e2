import type { Arc } from "../../problem/types.js";
import { listed } from "../network/names.js";
import { ARC_COLUMNS, type ArcOptions } from "../network/options.js";
import { type Warnings, badFile } from "../text/report.js";
import { findHeader, noHeader, openTable, readEnd } from "../text/table.js";

export function readArcTable(text: string, options: ArcOptions, warnings: Warnings): Arc[] {
  const header = findHeader(text, options);
  if (!header) throw noHeader(text);
  const table = openTable(text, header, ARC_COLUMNS, options, warnings);
  if (!table.has("capacity"))
    throw badFile(`No column holds the capacity: the file has ${listed(header.names)}. Set columns.capacity.`);
  if (!table.has("id"))
    warnings.add("No column holds ids, so the arcs are numbered from 1. To name them, set columns.id");
  if (table.unused.some(Boolean)) warnings.add(`These columns were not used: ${listed(table.unused.filter(Boolean))}`);
  const arcs: Arc[] = [];
  table.each((row) => {
    const [from, to] = [readEnd(row, "from", warnings), readEnd(row, "to", warnings)];
    const [id, capacity] = [table.has("id") ? row.text("id") : String(arcs.length + 1), row.number("capacity")];
    if (id === "" || capacity === undefined)
      throw badFile(`the ${id === "" ? "id" : "capacity"} is missing. Fill it in.`, row.line);
    const arc: Arc = { id, from, to, capacity };
    for (const role of ["capacity", "length", "velocity", "buffer", "maintenance"] as const) {
      const [value, needsSize] = [row.number(role), role === "length" || role === "velocity"];
      if (value === undefined) {
        if (needsSize && table.has(role)) warnings.add(`An empty ${role} was read as 1`, row.line);
      } else if (value < 0 || (needsSize && value === 0)) {
        throw badFile(`the ${role} must be ${needsSize ? "above" : "at least"} 0, but is ${String(value)}.`, row.line);
      } else if (role !== "maintenance") {
        arc[role] = value;
      } else if (value > 0) {
        arc.maintenance = { duration: value };
      }
    }
    if (row.closedBy !== undefined) {
      warnings.add(`An arc that is closed by ${row.closedBy} has the capacity 0`, row.line);
      arc.capacity = 0;
    }
    arcs.push(arc);
  });
  if (arcs.length === 0) throw badFile("The file holds no arcs.");
  return arcs;
}
