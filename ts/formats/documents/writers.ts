// Results as CSV and GeoJSON.
import Papa from "papaparse";
import type { Diffusion } from "../../diffusion/results.js";
import { invalid, show } from "../../common/errors.js";
import type { Id } from "../../problem/types.js";
import { checkResult } from "../../results/check.js";
import type { SupplyResult, SupplySimulation } from "../../supply/results.js";

type Cell = string | number | boolean | null | undefined;

function diffusionRows(result: Diffusion): Cell[][] {
  const vertices = result.graph.vertices ?? [];
  const controls = new Map(result.controls.map((control) => [result.vertexIndex(control.vertex), control]));
  const rows = (result.times ?? [undefined]).flatMap((time, k) =>
    vertices.map(({ id, x, y }, v): Cell[] => {
      const control = controls.get(v);
      const [flux, active] =
        control && "values" in control ? [control.flux[k], control.active[k]] : [control?.flux, control?.active];
      return [
        id,
        ...(result.times ? [time] : []),
        x,
        y,
        result.state[k * result.nodes + v],
        control !== undefined,
        flux,
        active,
      ];
    }),
  );
  return [["vertex", ...(result.times ? ["time"] : []), "x", "y", "state", "control", "flux", "active"], ...rows];
}

function supplyRows({ arcs, routing, dt, steps }: SupplySimulation & Partial<SupplyResult>): Cell[][] {
  const shares = new Map<Id, number[]>(routing?.map(({ arc, values }) => [arc, values]));
  const rows = arcs.flatMap(({ arc, queue, release, outflow }) =>
    Array.from(queue, (parts, j): Cell[] => [
      arc,
      j,
      j * dt,
      routing && j < steps ? (shares.get(arc)?.[j] ?? 1) : null,
      parts,
      release[j],
      outflow[j],
    ]),
  );
  return [["arc", "step", "time", "share", "queue", "release", "outflow"], ...rows];
}

/** One row for each vertex or arc, and step. An id that a spreadsheet would run as a formula gets a leading apostrophe. */
export function toCsv(result: Diffusion | SupplySimulation): string {
  checkResult(result, "supply", "state");
  const rows = result.kind === "supply" ? supplyRows(result) : diffusionRows(result);
  return `${Papa.unparse(rows, { newline: "\n", escapeFormulae: /^(?!-\d+$)(\s*[=+\-@]|[\t\r\n])/ })}\n`;
}

export interface GeoJsonFeature {
  type: "Feature";
  geometry:
    | { type: "Point"; coordinates: readonly number[] }
    | { type: "LineString"; coordinates: readonly (readonly number[])[] };
  properties: Record<string, Cell>;
}

/** A line for each edge and a point for each vertex, with the state at `step`: the last by default. */
export function toGeoJson(result: Diffusion, step?: number): { type: "FeatureCollection"; features: GeoJsonFeature[] } {
  checkResult(result, "supply", "state");
  if ((result.kind as string) === "supply")
    throw invalid("result", "a supply network has no coordinates. Write it as CSV or JSON.");
  const { vertices = [], edges } = result.graph;
  const controls = new Set(result.controls.map(({ vertex }) => result.vertexIndex(vertex)));
  const points = vertices.map(({ id, x, y }) => {
    if (x === undefined || y === undefined)
      throw invalid("graph.vertices", `GeoJSON needs coordinates, but vertex ${show(id)} has none. Write CSV instead.`);
    return [x, y];
  });
  const lines = edges.map(({ id, from, to, length, geometry }, e): GeoJsonFeature => {
    const [stateFrom, stateMiddle, stateTo] = result.sampleEdge(e, 3, step);
    const coordinates = geometry ?? [from, to].map((end) => points[result.vertexIndex(end)]);
    return {
      type: "Feature",
      geometry: { type: "LineString", coordinates },
      properties: { id, from, to, length, stateFrom, stateMiddle, stateTo },
    };
  });
  const dots = vertices.map(({ id }, v): GeoJsonFeature => {
    return {
      type: "Feature",
      geometry: { type: "Point", coordinates: points[v] },
      properties: { id, state: result.stateAt(id, step), control: controls.has(v) },
    };
  });
  return { type: "FeatureCollection", features: [...lines, ...dots] };
}
