/**
 * Readers and writers for text and bytes.
 *
 * @module netpde/formats
 */
export { parseGraph } from "./formats/networks.js";
export { parseArcs } from "./documents/arc-tables.js";
export { parseOrders } from "./kinds/planned/order-table.js";
export { parseProblem, parseResult } from "./documents/problems.js";
export { toEpanet } from "./kinds/transport/epanet-plan.js";
export { parseText } from "./formats/text/decode.js";
export { toCsv } from "./documents/csv.js";
export { toGeoJson } from "./documents/geojson.js";

export type { ParseGraphOptions, ParsedGraph } from "./formats/networks.js";
export type { ArcOptions, PlannedArcOptions } from "./kinds/arcs/arc-table.js";
export type { Cable, FileContents, Format, GraphOptions } from "./formats/text/options.js";
export type { OrderOptions } from "./kinds/planned/order-table.js";
export type { ParseProblemOptions, ParsedProblem } from "./documents/problems.js";
