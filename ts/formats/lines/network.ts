// From the lines on a map to edges.
import { show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import type { Point } from "../../graph/geometry.js";
import type { Edge } from "../../graph/types.js";
import { isId } from "../../problem/id-index.js";
import { type AttributedEdge, addEdges, namesIn } from "../network/attributes.js";
import { isGeographicCrs, isWebMercator } from "../network/crs.js";
import type { Draft } from "../network/draft.js";
import { isLonLat, lineLength } from "../network/geodesy.js";
import { findEnds, listed } from "../text/names.js";
import { settleContacts } from "./contacts.js";
import type { Feature } from "./feature.js";
import { acrossTheSeam, joinLines, separateLevels } from "./junctions.js";
import { endOf, placeEnds } from "./named-ends.js";

/** Ends nearly meet within this share of the median line's length. */
const NEAR = 0.01;

export interface System {
  crs?: string;
  /** Whether the format's own standard says longitude and latitude. */
  degreesByDefault: boolean;
  /** Whether the ends' ids count without being asked for, as in a table. */
  hasEnds?: boolean;
}

function isGeographic(lines: readonly Point[][], { crs, degreesByDefault }: System, draft: Draft): boolean {
  const inRange = lines.every((points) => points.every(isLonLat));
  if (crs !== undefined) {
    if (isWebMercator(crs))
      draft.warnings.add("Lengths are planar in Web Mercator, which stretches them away from the equator");
    const geographic = isGeographicCrs(crs);
    if (inRange && !geographic)
      draft.warnings.add(
        `${show(crs)} is not known as longitude and latitude, so lengths are planar. If it is, set geographic`,
      );
    return geographic;
  }
  // A network in degrees has fractions, and most of its segments are far shorter than one degree.
  const isShort = ([[x0, y0], [x1, y1]]: Point[]): boolean => Math.hypot(x1 - x0, y1 - y0) < 0.5;
  const geographic = inRange && (degreesByDefault || 2 * lines.filter(isShort).length > lines.length);
  const reading = geographic
    ? "so lengths are in metres from longitude and latitude. If it is planar, set geographic to false"
    : "and was taken as planar. If it has longitude and latitude, set geographic";
  draft.warnings.add(
    inRange
      ? `The file names no coordinate system, ${reading}`
      : "The coordinates are out of range for longitude and latitude, so they were taken as planar",
  );
  return geographic;
}

/** Cuts every point to x and y, and z where that is of use. Returns whether it is. */
function settleHeights(features: readonly Feature[], draft: Draft): boolean {
  const lines = features.flatMap((feature) => feature.lines);
  const level = lines.find((points) => points[0].length > 2)?.[0][2];
  const varies = draft.heights && lines.some((points) => points.some(([, , z = level]) => z !== level));
  const used = varies && lines.every((points) => points.every((point) => Number.isFinite(point[2])));
  if (used)
    draft.warnings.add("Lengths count the heights, in the lengths' own unit. For a flat map, set heights to false");
  else if (varies) draft.warnings.add("Only some points have a height, so none was used");
  for (const points of lines) points.forEach((point, i) => (points[i] = point.slice(0, used ? 3 : 2)));
  return used;
}

function edgesByPlace(features: readonly Feature[], hasHeights: boolean, draft: Draft): AttributedEdge[] {
  const [geographic, { snap = 0 }] = [draft.geographic ?? false, draft.options];
  const network = joinLines(features, draft);
  const lengths = new Map(network.pieces.map((piece) => [piece, lineLength(piece.points, geographic)]));
  const near = NEAR * Float64Array.from(lengths.values()).sort()[lengths.size >> 1];
  if (hasHeights) separateLevels(network, near, draft);
  network.places.forEach((place, v) => {
    draft.place(draft.vertex(v), place);
  });
  for (const [kept, other] of geographic ? acrossTheSeam(network.places) : []) draft.join(kept, other);
  const parts = new Map<Feature, Edge[]>();
  const edges = settleContacts(network, near, draft).map((piece): AttributedEdge & { feature: Feature } => {
    const { from, to, points, feature } = piece;
    const measured = lengths.get(piece) ?? lineLength(points, geographic);
    const edge: Edge = { from, to, length: from === to && measured <= 2 * snap ? 0 : measured, geometry: points };
    if (!parts.get(feature)?.push(edge)) parts.set(feature, [edge]);
    return { edge, attributes: feature.attributes, line: feature.line, feature };
  });
  const totals = new Map<Feature, number>();
  for (const [feature, own] of parts) {
    const { id } = feature;
    if (id !== undefined)
      own.forEach((edge, part) => (edge.id = own.length > 1 ? `${String(id)}:${String(part)}` : id));
    if (own.length > 1)
      totals.set(
        feature,
        own.reduce((sum, { length = 0 }) => sum + length, 0),
      );
  }
  return edges.map((entry) => {
    const total = totals.get(entry.feature);
    return total ? { ...entry, share: (entry.edge.length ?? 0) / total } : entry;
  });
}

function edgesByIds(features: readonly Feature[], keys: string[], draft: Draft): AttributedEdge[] {
  if (draft.options.snap !== undefined || draft.options.joinInterior)
    draft.warnings.add("The ends' ids say which lines meet, so snap and joinInterior were not used");
  const edges = features.map((feature) => {
    const { id, lines, attributes, line } = feature;
    const [from, to] = keys.map((key) => endOf(feature, key));
    const length = lines.reduce((sum, points) => sum + lineLength(points, draft.geographic ?? false), 0);
    return { edge: { ...(id !== undefined && { id }), from, to, length, geometry: lines.flat() }, attributes, line };
  });
  placeEnds(
    edges.map(({ edge }) => edge),
    draft,
  );
  return edges;
}

/** A point that lies on a vertex gives it its id and its name. */
function nameByPoints(points: readonly Feature[], draft: Draft): void {
  const vertices = new Map(
    points.length > 0 ? draft.vertices.toReversed().map((vertex) => [[vertex.x, vertex.y].join(), vertex]) : [],
  );
  for (const { point, id, attributes, name } of points) {
    const vertex = vertices.get(point?.slice(0, 2).join() ?? "");
    if (!vertex) draft.warnings.add("A point that is no end of a line was skipped", name);
    else for (const alias of [id, ...namesIn(attributes)]) if (isId(alias)) draft.name(vertex, alias);
  }
}

export function addLines(all: readonly Feature[], system: System, draft: Draft): void {
  const features = all.filter(({ lines }) => lines.length > 0);
  if (features.length === 0) throw badFile("The file holds no edges, since it has no lines.");
  const [{ columns = {}, geographic }, hasHeights] = [draft.options, settleHeights(features, draft)];
  draft.crs = system.crs;
  draft.geographic =
    geographic ??
    isGeographic(
      features.flatMap(({ lines }) => lines),
      system,
      draft,
    );
  const names = Object.keys(features[0].attributes);
  const keys = findEnds(names, columns)?.map((i) => names[i]);
  const byIds = system.hasEnds === true || columns.from !== undefined || columns.to !== undefined;
  if (byIds && !keys)
    throw badFile(
      `columns.from and columns.to must name the properties with the ends' ids. The first line has ${listed(names)}.`,
    );
  if (keys && !byIds) {
    const advice = "If those are the ends' ids, set columns.from and columns.to";
    draft.warnings.add(
      `The vertices are numbered from 0, and ${keys.map(show).join(" and ")} were not used. ${advice}`,
    );
  }
  addEdges(draft, keys && byIds ? edgesByIds(features, keys, draft) : edgesByPlace(features, hasHeights, draft), true);
  nameByPoints(
    all.filter(({ point }) => point),
    draft,
  );
}
