// GeoJSON lines. They meet where their end points do, and the vertices are numbered from 0 as they appear.
import { show } from "../../common/errors.js";
import type { Point } from "../../graph/geometry.js";
import { isId } from "../../problem/id-index.js";
import type { Id } from "../../problem/types.js";
import { isObject } from "../../problem/validate.js";
import { type AttributedEdge, type Attributes, addEdges } from "../network/attributes.js";
import type { Draft } from "../network/draft.js";
import { isGeographicCrs, isLonLat, lineLength } from "../network/geodesy.js";
import { PointSet } from "../network/point-set.js";
import { badFile } from "../text/report.js";

interface Line {
  points: Point[];
  /** The lines of one feature share this object. */
  feature: { id?: Id; attributes: Attributes; name: string; edges: AttributedEdge[] };
}

function collectLines(json: unknown, draft: Draft): Line[] {
  const lines: Line[] = [];
  const listOf = (value: unknown, what: string): unknown[] => {
    if (Array.isArray(value)) return value;
    throw badFile(`The ${what} must be a list, not ${show(value)}.`);
  };
  const addLine = (coordinates: unknown, feature: Line["feature"]): void => {
    const points = listOf(coordinates, `coordinates of ${feature.name}`).map((point): Point => {
      if (!Array.isArray(point) || !Number.isFinite(point[0]) || !Number.isFinite(point[1]))
        throw badFile(`A point of ${feature.name} is not a pair of numbers.`);
      if (point[2]) draft.warnings.add("Heights were not used, so lengths are horizontal");
      return point.slice(0, 2) as number[];
    });
    if (points.length > 1) lines.push({ points, feature });
    else draft.warnings.add("A line with fewer than two points was skipped", feature.name);
  };
  const addGeometry = (geometry: unknown, feature: Line["feature"]): void => {
    const { type, coordinates, geometries } = isObject(geometry) ? geometry : ({} as Attributes);
    if (type === "LineString") addLine(coordinates, feature);
    else if (type === "MultiLineString")
      for (const part of listOf(coordinates, `coordinates of ${feature.name}`)) addLine(part, feature);
    else if (type === "GeometryCollection")
      for (const part of listOf(geometries, `geometries of ${feature.name}`)) addGeometry(part, feature);
    else draft.warnings.add("A geometry that is not a line was skipped", feature.name);
  };
  const features = isObject(json) && json.type === "FeatureCollection" ? listOf(json.features, "features") : [json];
  features.forEach((entry, i) => {
    const feature = isObject(entry) ? entry : {};
    const attributes = isObject(feature.properties) ? feature.properties : {};
    const chosen = draft.options.columns?.id;
    const id = chosen === undefined ? (feature.id ?? attributes.id) : attributes[chosen];
    addGeometry("geometry" in feature ? feature.geometry : feature, {
      id: isId(id) ? id : undefined,
      attributes,
      name: `feature ${String(i)}`,
      edges: [],
    });
  });
  return lines;
}

function isGeographic(json: unknown, lines: readonly Line[], draft: Draft): boolean {
  if (draft.options.geographic !== undefined) return draft.options.geographic;
  const crs =
    isObject(json) && isObject(json.crs) && isObject(json.crs.properties) ? json.crs.properties.name : undefined;
  const inRange = lines.every(({ points }) => points.every(isLonLat));
  if (typeof crs === "string") {
    if (/(3857|900913)$/.test(crs))
      draft.warnings.add("Lengths are planar in Web Mercator, which stretches them away from the equator");
    return isGeographicCrs(crs) && (inRange || /4326$|CRS:?84$/i.test(crs));
  }
  draft.warnings.add(
    inRange
      ? "The file names no coordinate system, so lengths are in metres from longitude and latitude. If it is planar, set geographic to false"
      : "The coordinates are out of range for longitude and latitude, so they were taken as planar",
  );
  return inRange;
}

export function readGeoJson(json: unknown, draft: Draft): void {
  const { snap = 0, joinInterior = false, columns } = draft.options;
  const lines = collectLines(json, draft);
  const geographic = (draft.geographic = isGeographic(json, lines, draft));
  const places = new PointSet(snap, geographic);
  // Ends go in first, so that interior points snap to them. A place is a vertex if it ends a line or is visited twice.
  const ends = new Set(lines.flatMap(({ points }) => [places.find(points[0]), places.find(points[points.length - 1])]));
  const visits = lines.map(({ points }) =>
    points.map((point, i) => (joinInterior || i === 0 || i === points.length - 1 ? places.find(point) : -1)),
  );
  const [seen, shared] = [new Set<number>(), new Set(ends)];
  for (const visit of visits)
    visit.forEach((place, i) => place >= 0 && place !== visit[i - 1] && (seen.has(place) ? shared : seen).add(place));

  const ids = new Map<number, number>();
  const vertexAt = (place: number): number => {
    const id = ids.get(place) ?? ids.size;
    ids.set(place, id);
    Object.assign(draft.vertex(id), { x: places.points[place][0], y: places.points[place][1] });
    return id;
  };
  const edges: AttributedEdge[] = [];
  lines.forEach(({ points, feature }, l) => {
    const visit = visits[l];
    for (let start = 0, i = 1; i < points.length; i++) {
      const last = i === points.length - 1;
      if (
        !last &&
        (!shared.has(visit[i]) || visit[i] === visit[i + 1] || (visit[i] === visit[start] && visit[i] === visit[i - 1]))
      )
        continue;
      const geometry = points.slice(start, i + 1);
      const [from, to, measured] = [vertexAt(visit[start]), vertexAt(visit[i]), lineLength(geometry, geographic)];
      if (!last) draft.warnings.add("A line was split at a point that it shares", feature.name);
      const entry = {
        edge: { from, to, length: from === to && measured <= 2 * snap ? 0 : measured, geometry },
        attributes: feature.attributes,
      };
      edges.push(entry);
      feature.edges.push(entry);
      start = i;
    }
  });
  if (places.moved > 0) draft.warnings.add(`${String(places.moved)} points were snapped to a neighbour`);
  for (const { id, name, edges: parts } of new Set(lines.map(({ feature }) => feature))) {
    if (columns?.length !== undefined && parts.length > 1)
      throw badFile(
        `columns.length gives one length for ${name}, which makes several edges. Leave it unset to measure them.`,
      );
    if (id !== undefined)
      parts.forEach(({ edge }, part) => (edge.id = parts.length > 1 ? `${String(id)}:${String(part)}` : id));
  }
  addEdges(draft, edges, true);
}
