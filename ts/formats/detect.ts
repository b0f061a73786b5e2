// Which format a text is in. Its contents decide, and its name only where they say nothing.
import { badFile } from "../common/file-errors.js";
import { isAdjacencyMatrix } from "./readers/adjacency.js";
import { isSwc } from "./readers/swc.js";
import { findWktHeader } from "./readers/wkt-table.js";
import { isLength } from "./text/names.js";
import type { Format, GraphOptions } from "./text/options.js";
import { findHeader } from "./text/table.js";

/** The kinds of JSON are told apart once it is parsed. */
export type Detected = Format | "json";

const HEAD_LENGTH = 50_000;

const SIGNATURES: [RegExp, Detected][] = [
  [/^"?%+ ?MatrixMarket/im, "mtx"],
  [/^[ \t"]*<(NUMBER OF (NODES|LINKS|ZONES)|END OF METADATA)>/im, "tntp"],
  [/^[ \t]*\[(TITLE|JUNCTIONS|PIPES|CONDUITS|OPTIONS)\]/im, "epanet"],
  [/^<(\?xml|!|[\w:]*graphml)/, "graphml"],
  [/^(\p{Cc}?\{|\[\s*[[{])/u, "json"],
  [/^[ \t"]*p[ \t,;"]+(sp|edges?|col|max|min|asn|aux)[ \t,;"]+(\d|sp)/im, "dimacs"],
];

const UNREAD: [RegExp, extensions: string[], string][] = [
  [/^[ \t]*graph\s*\[\s*$|^[ \t]*graph\s*\[\s*(node|directed)\b/m, ["gml"], "GML"],
  [/^\*Vertices[ \t]+\d/im, ["net"], "Pajek"],
  [/^[ \t]*(strict[ \t]+)?(di)?graph\b[^\n{]*\{[ \t]*($|\S+[ \t]*-[->])/m, ["dot", "gv"], "Graphviz"],
  [/<gexf\b/, ["gexf"], "GEXF"],
  [/<kml\b/, ["kml"], "KML"],
  [/<osm\b/, ["osm"], "OpenStreetMap XML"],
];

const BY_EXTENSION = new Map<string, Detected>([
  ["mtx", "mtx"],
  ["inp", "epanet"],
  ["graphml", "graphml"],
  ["tntp", "tntp"],
  ["swc", "swc"],
  ["eswc", "swc"],
]);

export function detect(text: string, options: GraphOptions & { name?: string }): Detected {
  const whole = text.trimStart();
  const head =
    whole.length > HEAD_LENGTH ? whole.slice(0, whole.lastIndexOf("\n", HEAD_LENGTH) + 1 || HEAD_LENGTH) : whole;
  const extension = /\.(\w+)$/.exec(options.name ?? "")?.[1].toLowerCase() ?? "";
  const signed = SIGNATURES.find(([signature]) => signature.test(head))?.[1];
  const unread = UNREAD.find(([signature, own]) => signature.test(head) || (!signed && own.includes(extension)));
  if (unread && (!signed || (signed === "graphml" && !head.includes("graphml"))))
    throw badFile(`netpde does not read ${unread[2]}. Export the network as GraphML, GeoJSON or CSV, or set format.`);
  // Both programs call their files .inp, and a long list of junctions may come first.
  if ((signed ?? BY_EXTENSION.get(extension)) === "epanet" && /^[ \t]*\[(CONDUITS|OUTFALLS)\]/im.test(text))
    return "swmm";
  if (signed) return signed;
  const header = extension === "tntp" ? undefined : findHeader(text, options);
  // A table of ends and lengths needs no geometry.
  const hasLength = options.columns?.length !== undefined || header?.names.some(isLength);
  if (header && (options.lengths ? options.lengths === "unit" : hasLength)) return "table";
  const shapes = findWktHeader(text, options);
  if (shapes && (!header || /LINESTRING/i.test(head))) return "wkt";
  if (header) return "table";
  if (options.columns === undefined) {
    if (options.lengths !== "values" && isSwc(head)) return "swc";
    if (isAdjacencyMatrix(text)) return "adjacency";
  }
  const named = extension.endsWith("json") ? "json" : BY_EXTENSION.get(extension);
  if (named) return named;
  // A table with numbered vertices and no header is an edge list. Any other first row may be an unknown header.
  const isDelimited = /[,;\t|]/.test(head);
  if (options.columns?.from !== undefined) return isDelimited && extension !== "txt" ? "table" : "edgelist";
  return isDelimited && ["csv", "tsv"].includes(extension) && !/^"?-?\d[\d.e+]*"? ?[,;\t]/.test(head)
    ? "table"
    : "edgelist";
}
