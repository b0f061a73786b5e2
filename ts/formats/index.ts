export { parseArcs, parseGraph } from "./networks.js";
export { parseProblem, parseResult } from "./problems.js";
export { toCsv, toGeoJson } from "./writers.js";

export type { ParseGraphOptions, ParsedGraph } from "./networks.js";
export type { ArcOptions, FileContents, Format, GraphOptions } from "./options.js";
export type { ParseProblemOptions, ParsedProblem } from "./problems.js";
