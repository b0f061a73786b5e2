// The way in to the tables of supply problems.
import type { Order, PlannedProblem } from "../../planning/types.js";
import { isObject, object, oneOf } from "../../problem/schema-parts.js";
import type { SupplyNetwork } from "../../problem/types.js";
import { check } from "../../problem/validate.js";
import { readArcTable } from "../readers/arc-table.js";
import { readOrderTable } from "../readers/order-table.js";
import { decode } from "../text/decode.js";
import { Warnings } from "../text/report.js";
import {
  type ArcOptions,
  type FileContents,
  type OrderOptions,
  type PlannedArcOptions,
  arcOptionsShape,
  orderOptionsShape,
  plannedArcOptionsShape,
} from "./options.js";
import { SHORTEST_TOO_LARGE, edgeCounter } from "./size.js";

/**
 * Reads a CSV or TSV table of arcs for the planned model, with their stock, costs and maintenance windows.
 *
 * @example
 * const { network } = parseArcs("id,from,to,capacity,stock\nsaw,logs,boards,40,12", { model: "planned" });
 */
export function parseArcs(
  contents: FileContents,
  options: PlannedArcOptions,
): { network: PlannedProblem["network"]; warnings: string[] };
/**
 * Reads a CSV or TSV table of supply arcs.
 *
 * @example
 * const { network, warnings } = parseArcs("id,from,to,capacity\nsaw,logs,boards,40");
 */
export function parseArcs(contents: FileContents, options?: ArcOptions): { network: SupplyNetwork; warnings: string[] };
export function parseArcs(
  contents: FileContents,
  options: ArcOptions | PlannedArcOptions = {},
): { network: PlannedProblem["network"]; warnings: string[] } {
  const planned = isObject(options) && options.model !== undefined;
  check<unknown>(object(planned ? { ...plannedArcOptionsShape, model: oneOf("planned") } : arcOptionsShape), options, [
    "options",
  ]);
  const warnings = new Warnings();
  const text = decode(contents, options.encoding, warnings);
  if (text.length >= SHORTEST_TOO_LARGE) edgeCounter("table")(text);
  return { network: { arcs: readArcTable(text, options, planned, warnings) }, warnings: warnings.list() };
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
