// The way in to every reader. A new format needs a name in options.ts, a rule in `detect` and an entry in READERS.
import * as z from "zod/mini";
import { invalid } from "../../common/errors.js";
import { object, text as string } from "../../problem/schema-parts.js";
import type { Graph, SupplyNetwork } from "../../problem/types.js";
import { check, isObject } from "../../problem/validate.js";
import { decode } from "../text/decode.js";
import { Draft } from "./draft.js";
import { parseExportedJson } from "../text/json.js";
import {
  type ArcOptions,
  type FileContents,
  type Format,
  type GraphOptions,
  arcOptionsShape,
  graphOptionsShape,
} from "./options.js";
import { readArcTable } from "../readers/arc-table.js";
import { readEdgeList } from "../readers/edge-list.js";
import { readEdgeTable } from "../readers/edge-table.js";
import { readEpanet } from "../readers/epanet.js";
import { readGeoJson } from "../readers/geojson.js";
import { readGraphml } from "../readers/graphml.js";
import { readCoordinates, readMatrixMarket } from "../readers/matrix-market.js";
import { readNodeLink } from "../readers/node-link.js";
import { readSwc } from "../readers/swc.js";
import { Warnings, badFile } from "../text/report.js";
import { findHeader } from "../text/table.js";

export interface ParseGraphOptions extends GraphOptions {
  /** The file's name. Its extension decides between formats that look alike. */
  name?: string;
  /** Matrix Market: a dense array with a row for each vertex. */
  coordinates?: FileContents;
}

export interface ParsedGraph {
  graph: Graph;
  format: Format;
  /** Whatever the reader changed, assumed or skipped. */
  warnings: string[];
}

const READERS = {
  table: readEdgeTable,
  edgelist: readEdgeList,
  mtx: readMatrixMarket,
  graphml: readGraphml,
  swc: readSwc,
  epanet: readEpanet,
};

/** Options that only some formats can honour. */
const ONLY_FOR: Partial<Record<keyof ParseGraphOptions, Format[]>> = {
  snap: ["geojson"],
  joinInterior: ["geojson"],
  coordinates: ["mtx"],
  delimiter: ["table", "edgelist"],
  columns: ["table", "edgelist", "geojson", "graphml", "nodelink"],
};

const graphOptionsSchema = object({
  ...graphOptionsShape,
  name: z.optional(string),
  coordinates: z.optional(z.unknown()),
});
const arcOptionsSchema = object(arcOptionsShape);

function detect(text: string, options: ParseGraphOptions): Format | "json" {
  const [head, extension] = [
    text.trimStart().slice(0, 50_000),
    /\.(\w+)$/.exec(options.name ?? "")?.[1].toLowerCase() ?? "",
  ];
  if (["gml", "gexf", "net", "dot", "gv", "kml", "osm"].includes(extension) && !head.includes("<graphml")) {
    throw badFile(
      `netpde does not read .${extension} files. Export the network as GraphML, GeoJSON or CSV, or set format.`,
    );
  }
  if (extension === "mtx" || /^%+ ?MatrixMarket/im.test(head.slice(0, 1000))) return "mtx";
  if (extension === "inp" || /^[ \t]*\[(TITLE|JUNCTIONS|PIPES)\]/im.test(head)) return "epanet";
  if (extension === "graphml" || /^<(\?xml|!|[\w:]*graphml)/.test(head)) return "graphml";
  if (extension.endsWith("json") || /^(\{|\[\s*[[{])/.test(head)) return "json";
  if (extension === "swc" || /^[ \t]*\d+[ \t]+\d+([ \t]+\S+){4}[ \t]+-1[ \t]*$/m.test(head)) return "swc";
  if (findHeader(text, options)) return "table";
  // A table with numbered vertices and no header is an edge list. Any other first row may be an unknown header.
  const headless = /^"?-?\d+"? ?[,;\t]/.test(head) || !["csv", "tsv"].includes(extension);
  return headless && options.columns?.from === undefined ? "edgelist" : "table";
}

/** Reads a network file of any supported format from its text or bytes. */
export function parseGraph(contents: FileContents, options: ParseGraphOptions = {}): ParsedGraph {
  check(graphOptionsSchema, options, ["options"]);
  const warnings = new Warnings();
  const [text, draft] = [decode(contents, options.encoding, warnings), new Draft(options, warnings)];
  const found = options.format ?? detect(text, options);
  const json =
    found === "json" || found === "geojson" || found === "nodelink" ? parseExportedJson(text, warnings) : undefined;
  const isGeoJson = isObject(json) && typeof json.type === "string" && !("links" in json || "edges" in json);
  const format = found === "json" ? (isGeoJson ? "geojson" : "nodelink") : found;
  for (const [key, formats] of Object.entries(ONLY_FOR)) {
    if (options[key as keyof ParseGraphOptions] !== undefined && !formats.includes(format))
      throw invalid(key, `does not apply to the format "${format}". Leave it out.`);
  }
  if (options.lengths === "values" && format !== "mtx" && format !== "edgelist")
    throw invalid("lengths", `"values" does not apply to the format "${format}". Set columns.length instead.`);
  if (format === "geojson") readGeoJson(json, draft);
  else if (format === "nodelink") readNodeLink(json, draft);
  else READERS[format](text, draft);
  if (options.coordinates !== undefined)
    readCoordinates(decode(options.coordinates, options.encoding, warnings), draft);
  return { graph: draft.finish(), format, warnings: warnings.list() };
}

/** Reads a CSV or TSV table of supply arcs. */
export function parseArcs(
  contents: FileContents,
  options: ArcOptions = {},
): { network: SupplyNetwork; warnings: string[] } {
  check(arcOptionsSchema, options, ["options"]);
  const warnings = new Warnings();
  const arcs = readArcTable(decode(contents, options.encoding, warnings), options, warnings);
  return { network: { arcs }, warnings: warnings.list() };
}
