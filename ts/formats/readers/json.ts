// Tells the kinds of JSON apart.
import { type Warnings, badFile } from "../../common/file-errors.js";
import { isObject } from "../../common/objects.js";
import { parseExportedJson, parseJsonLines } from "../text/json.js";
import { readCytoscape } from "./cytoscape.js";
import { readGeoJson } from "./geojson.js";
import { readNodeLink } from "./node-link.js";
import { readTopoJson } from "./topojson.js";

export const JSON_READERS = {
  geojson: readGeoJson,
  topojson: readTopoJson,
  nodelink: readNodeLink,
  cytoscape: readCytoscape,
};
export type JsonFormat = keyof typeof JSON_READERS;

function formatOf(json: unknown): JsonFormat {
  if (Array.isArray(json)) {
    const entries = json.slice(0, 20).filter(isObject);
    if (entries.some((entry) => "CXVersion" in entry || "numberVerification" in entry))
      throw badFile("netpde does not read CX. In Cytoscape, export the network as Cytoscape.js JSON or GraphML.");
    return entries.some(({ data }) => isObject(data)) ? "cytoscape" : entries.at(0)?.type ? "geojson" : "nodelink";
  }
  if (!isObject(json) || "links" in json || "edges" in json) return "nodelink";
  if ("osm3s" in json)
    throw badFile("netpde does not read Overpass JSON. Convert it with: osmtogeojson map.json > network.geojson");
  if ("elements" in json) return "cytoscape";
  if (json.type === "Topology") return "topojson";
  return typeof json.type === "string" || Array.isArray(json.features) ? "geojson" : "nodelink";
}

export function openJson(
  text: string,
  found: JsonFormat | "json",
  warnings: Warnings,
): { json: unknown; format: JsonFormat } {
  const json = parseJsonLines(text, warnings) ?? parseExportedJson(text, warnings);
  return { json, format: found === "json" ? formatOf(json) : found };
}
