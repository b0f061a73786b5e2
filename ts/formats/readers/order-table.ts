import type { Order } from "../../planning/types.js";
import type { OrderOptions } from "../network/options.js";
import { type Warnings, badFile } from "../text/report.js";
import { readRecords } from "../text/records.js";

const NAMES = {
  vertex: ["vertex", "vertexid", "node", "nodeid", "customer", "destination", "location", "site", "to"],
  due: ["due", "duetime", "duedate", "dueat", "deadline", "time"],
  quantity: ["quantity", "qty", "amount", "parts", "units", "demand"],
};

export function readOrderTable(text: string, options: OrderOptions, warnings: Warnings): Order[] {
  return readRecords(text, { names: NAMES, id: "vertex" }, options, warnings, (row) => {
    const [due, quantity] = (["due", "quantity"] as const).map((role) => {
      if (role === "due" && /^\d{1,4}[-/.]\d{1,2}[-/.]\d|\d:\d\d/.test(row.text(role)))
        throw badFile(
          "the due time is a date or a clock time. Give the time since the start, in the unit of the horizon.",
          row.line,
        );
      const value = row.number(role);
      if (value < 0)
        throw badFile(
          `the ${role === "due" ? "due time" : role} must be at least 0, but is ${String(value)}.`,
          row.line,
        );
      return value;
    });
    if (/^((grand |sub-?)?totals?|sum)$/i.test(row.id))
      warnings.add("A row that looks like a total was read as an order", row.line);
    return { vertex: row.id, due, quantity };
  });
}
