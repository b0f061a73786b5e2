// The way in to every reader. A new format needs a name in options.ts, a rule in detect.ts and an entry in READERS.
import * as z from "../problem/zod.js";
import { invalid } from "../common/errors.js";
import { Warnings } from "../common/file-errors.js";
import type { Graph } from "../graph/types.js";
import { object, text as string } from "../problem/schema-parts.js";
import { check } from "../problem/validate.js";
import { type Detected, detect } from "./detect.js";
import { Draft } from "./network/draft.js";
import { SHORTEST_TOO_LARGE, edgeCounter } from "./network/size.js";
import { readAdjacency } from "./readers/adjacency.js";
import { readCoordinates } from "./readers/coordinates.js";
import { readDimacs } from "./readers/dimacs.js";
import { readEdgeList } from "./readers/edge-list.js";
import { readEdgeTable } from "./readers/edge-table.js";
import { readEpanet } from "./readers/epanet.js";
import { readGraphml } from "./readers/graphml.js";
import { JSON_READERS, type JsonFormat, openJson } from "./readers/json.js";
import { readMatrixMarket } from "./readers/matrix-market.js";
import { readSwc } from "./readers/swc.js";
import { readSwmm } from "./readers/swmm.js";
import { readTntp } from "./readers/tntp.js";
import { readWktTable } from "./readers/wkt-table.js";
import { decode } from "./text/decode.js";
import { type FileContents, type Format, type GraphOptions, graphOptionsShape } from "./text/options.js";

/** How to read the contents of a network file. */
export interface ParseGraphOptions extends GraphOptions {
  /** The file's name. Its extension decides where the contents do not. By default there is none. */
  name?: string;
  /**
   * The vertices' positions for Matrix Market, TNTP or DIMACS, in that format's own file. By default there are none.
   */
  coordinates?: FileContents;
}

/** A network as it was read. */
export interface ParsedGraph {
  /** It can stand as a problem's `graph`. */
  graph: Graph;
  /** The format that the file was read as. */
  format: Format;
  /** Whatever the reader changed, assumed or skipped. */
  warnings: string[];
}

const READERS: Record<Exclude<Format, JsonFormat>, (text: string, draft: Draft) => void> = {
  table: readEdgeTable,
  edgelist: readEdgeList,
  adjacency: readAdjacency,
  wkt: readWktTable,
  mtx: readMatrixMarket,
  graphml: readGraphml,
  swc: readSwc,
  epanet: readEpanet,
  swmm: readSwmm,
  tntp: readTntp,
  dimacs: readDimacs,
};

const LINES: Format[] = ["geojson", "topojson", "wkt"];

/** Options that only some formats can honour. */
const ONLY_FOR: Partial<Record<keyof ParseGraphOptions, Format[]>> = {
  snap: LINES,
  cable: ["swc"],
  joinInterior: LINES,
  coordinates: ["mtx", "tntp", "dimacs"],
  delimiter: ["table", "edgelist", "adjacency", "wkt", "swc"],
  columns: [...LINES, "table", "edgelist", "graphml", "nodelink", "cytoscape", "tntp"],
};

const graphOptionsSchema = object({
  ...graphOptionsShape,
  name: z.optional(string),
  coordinates: z.optional(z.unknown()),
});

function checkApplies(options: ParseGraphOptions, format: Format): void {
  for (const [key, formats] of Object.entries(ONLY_FOR)) {
    if (options[key as keyof ParseGraphOptions] !== undefined && !formats.includes(format))
      throw invalid(key, `does not apply to the format "${format}". Leave it out.`);
  }
  if (options.lengths === "values" && !["mtx", "edgelist", "adjacency", "dimacs"].includes(format))
    throw invalid("lengths", `"values" does not apply to the format "${format}". Set columns.length instead.`);
}

const isJson = (format: Detected): format is JsonFormat | "json" => !(format in READERS);

function read(text: string, found: Detected, draft: Draft): Format {
  if (!isJson(found)) {
    checkApplies(draft.options, found);
    READERS[found](text, draft);
    return found;
  }
  const { json, format } = openJson(text, found, draft.warnings);
  checkApplies(draft.options, format);
  JSON_READERS[format](json, draft);
  return format;
}

/**
 * Reads a network file of any supported format from its text or bytes.
 *
 * @example
 * const { graph, warnings } = parseGraph("from,to,length\na,b,2.5");
 */
export function parseGraph(contents: FileContents, options: ParseGraphOptions = {}): ParsedGraph {
  check(graphOptionsSchema, options, ["options"]);
  const warnings = new Warnings();
  const [text, draft] = [decode(contents, options.encoding, warnings), new Draft(options, warnings)];
  const found = options.format ?? detect(text, options);
  if (text.length >= SHORTEST_TOO_LARGE) edgeCounter(found)(text);
  const format = read(text, found, draft);
  if (options.coordinates !== undefined)
    readCoordinates(decode(options.coordinates, options.encoding, warnings), format, draft);
  return { graph: draft.finish(), format, warnings: warnings.list() };
}
