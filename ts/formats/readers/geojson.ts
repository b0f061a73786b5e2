// GeoJSON as one document or as a feature a line, and ArcGIS's JSON, which differs only in its names.
import { show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import { isObject } from "../../common/objects.js";
import type { Point } from "../../graph/geometry.js";
import { isId } from "../../problem/id-index.js";
import type { Feature } from "../lines/feature.js";
import { addLines } from "../lines/network.js";
import type { Attributes } from "../network/attributes.js";
import type { Draft } from "../network/draft.js";

function listOf(value: unknown, what: string): unknown[] {
  if (Array.isArray(value)) return value;
  throw badFile(`The ${what} must be a list, not ${show(value)}.`);
}

const isPoint = (point: unknown): point is Point =>
  Array.isArray(point) && Number.isFinite(point[0]) && Number.isFinite(point[1]);

export function addGeometry(geometry: unknown, feature: Feature, draft: Draft): void {
  const addLine = (coordinates: unknown): void => {
    const points = listOf(coordinates, `coordinates of ${feature.name}`);
    if (!points.every(isPoint)) throw badFile(`A point of ${feature.name} is not a pair of numbers.`);
    if (points.length > 1) feature.lines.push(points);
    else draft.warnings.add("A line with fewer than two points was skipped", feature.name);
  };
  const { type, coordinates, geometries, paths } = isObject(geometry) ? geometry : ({} as Attributes);
  if (type === "LineString") addLine(coordinates);
  else if (type === "MultiLineString" || paths)
    listOf(paths ?? coordinates, `coordinates of ${feature.name}`).forEach(addLine);
  else if (type === "GeometryCollection")
    for (const part of listOf(geometries, `geometries of ${feature.name}`)) addGeometry(part, feature, draft);
  else if (type === "Point" && isPoint(coordinates)) feature.point = coordinates;
  else draft.warnings.add("A geometry that is not a line was skipped", feature.name);
}

/** `documents` are collections, features or bare geometries. */
export function collectFeatures(documents: readonly unknown[], draft: Draft): Feature[] {
  const entries = documents.flatMap((json) =>
    isObject(json) && (json.type === "FeatureCollection" || "features" in json)
      ? listOf(json.features, "features")
      : [json],
  );
  // In ArcGIS's points, a third number is a measure unless the file says that it has z.
  if (documents.some((json) => isObject(json) && json.hasM === true && json.hasZ !== true)) draft.heights = false;
  const chosen = draft.options.columns?.id;
  return entries.map((given, i) => {
    const entry = isObject(given) ? given : {};
    const attributes = [entry.properties, entry.attributes].find(isObject) ?? {};
    const id = chosen === undefined ? (entry.id ?? attributes.id) : attributes[chosen];
    const feature: Feature = { id: isId(id) ? id : undefined, attributes, name: `feature ${String(i)}`, lines: [] };
    addGeometry("geometry" in entry ? entry.geometry : entry, feature, draft);
    return feature;
  });
}

export function crsOf(json: unknown): string | undefined {
  const { crs, spatialReference } = isObject(json) ? json : ({} as Attributes);
  const given = [isObject(crs) && crs.properties, spatialReference].find(isObject) ?? { name: crs };
  const name = given.name ?? given.code ?? given.latestWkid ?? given.wkid ?? given.wkt ?? given.href;
  return typeof name === "number" ? `EPSG:${String(name)}` : typeof name === "string" ? name : undefined;
}

export function readGeoJson(json: unknown, draft: Draft): void {
  const documents: unknown[] = Array.isArray(json) ? json : [json];
  addLines(collectFeatures(documents, draft), { crs: crsOf(documents[0]), degreesByDefault: true }, draft);
}
