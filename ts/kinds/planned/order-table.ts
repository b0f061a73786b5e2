import { Warnings, badFile } from "../../common/file-errors.js";
import { decode } from "../../formats/text/decode.js";
import { type FileContents, type TableOptions, tableShape } from "../../formats/text/options.js";
import { readRecords } from "../../formats/text/records.js";
import { object } from "../../problem/schema-parts.js";
import { check } from "../../problem/validate.js";
import type { Order } from "./types.js";

const ORDER_COLUMNS = ["vertex", "due", "quantity"] as const;

/** How to read a table of orders. */
export type OrderOptions = TableOptions<(typeof ORDER_COLUMNS)[number]>;

export const orderOptionsShape = tableShape(ORDER_COLUMNS);

const NAMES = {
  vertex: ["vertex", "vertexid", "node", "nodeid", "customer", "destination", "location", "site", "to"],
  due: ["due", "duetime", "duedate", "dueat", "deadline", "time"],
  quantity: ["quantity", "qty", "amount", "parts", "units", "demand"],
};

function readOrderTable(text: string, options: OrderOptions, warnings: Warnings): Order[] {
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

/**
 * Reads a CSV or TSV table of orders for the planned model.
 *
 * @example
 * const { orders } = parseOrders("customer,due,quantity\nnorth,16,500");
 */
export function parseOrders(
  contents: FileContents,
  options: OrderOptions = {},
): { orders: Order[]; warnings: string[] } {
  check(object(orderOptionsShape), options, ["options"]);
  const warnings = new Warnings();
  const orders = readOrderTable(decode(contents, options.encoding, warnings), options, warnings);
  if (orders.length === 0) warnings.add("The file holds no orders");
  return { orders, warnings: warnings.list() };
}
