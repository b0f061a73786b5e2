// The way in to the tables of arcs, which both supply models have.
import { isObject } from "../common/objects.js";
import type { FileContents } from "../formats/text/options.js";
import {
  type ArcOptions,
  type PlannedArcOptions,
  arcOptionsShape,
  plannedArcOptionsShape,
  readArcs,
} from "../kinds/arcs/arc-table.js";
import type { PlannedProblem } from "../kinds/planned/types.js";
import type { SupplyNetwork } from "../kinds/supply/types.js";
import { object, oneOf } from "../problem/schema-parts.js";
import { check } from "../problem/validate.js";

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
  return readArcs(contents, options, planned);
}
