// A state on the network as GeoJSON.
import { kindOfResult } from "../api/kinds.js";
import { invalid, show } from "../common/errors.js";
import { type Controlled, requireGraph } from "../kinds/control/results.js";
import { addedColumns } from "../kinds/control/spreadsheet.js";
import type { Cell } from "../kinds/kind.js";

export interface GeoJsonFeature {
  type: "Feature";
  geometry:
    | { type: "Point"; coordinates: readonly number[] }
    | { type: "LineString"; coordinates: readonly (readonly number[])[] };
  properties: Record<string, Cell>;
}

export interface GeoJson {
  type: "FeatureCollection";
  /** Where the graph has one. */
  crs?: { type: "name"; properties: { name: string } };
  features: GeoJsonFeature[];
}

/**
 * A line for each edge and a point for each vertex, with the state at `step`: the last by default.
 *
 * @example
 * const text = JSON.stringify(toGeoJson(result));
 */
export function toGeoJson(result: Controlled, step?: number): GeoJson {
  if (kindOfResult(result).decisions !== "controls")
    throw invalid("result", `a ${result.kind} network has no coordinates. Write it as CSV or JSON.`);
  requireGraph(result);
  const { vertices = [], edges, crs } = result.graph;
  const hasHeights = vertices.some(({ z }) => z);
  const hasMiddles = result.model().equation.target !== undefined;
  const controls = new Set(result.controls.map(({ vertex }) => result.vertexIndex(vertex)));
  const points = vertices.map(({ id, x, y, z = 0 }) => {
    if (x === undefined || y === undefined)
      throw invalid("graph.vertices", `GeoJSON needs coordinates, but vertex ${show(id)} has none. Write CSV instead.`);
    return hasHeights ? [x, y, z] : [x, y];
  });
  const lines = edges.map(({ id, from, to, length, geometry }, e): GeoJsonFeature => {
    const [stateFrom, stateMiddle, stateTo] = result.sampleEdge(e, Float64Array.of(0, 0.5, 1), step);
    const coordinates = geometry ?? [from, to].map((end) => points[result.vertexIndex(end)]);
    return {
      type: "Feature",
      geometry: { type: "LineString", coordinates },
      properties: { id, from, to, length, stateFrom, ...(hasMiddles && { stateMiddle }), stateTo },
    };
  });
  const [added, shown] = [addedColumns(result), step ?? (result.times?.length ?? 1) - 1];
  const dots = vertices.map(({ id }, v): GeoJsonFeature => {
    return {
      type: "Feature",
      geometry: { type: "Point", coordinates: points[v] },
      properties: {
        id,
        state: result.stateAt(id, step),
        control: controls.has(v),
        ...Object.fromEntries(added.map(({ name, at }) => [name, at(v, shown) ?? null])),
      },
    };
  });
  const system: Pick<GeoJson, "crs"> = crs === undefined ? {} : { crs: { type: "name", properties: { name: crs } } };
  return { type: "FeatureCollection", ...system, features: [...lines, ...dots] };
}
