// Results as CSV and GeoJSON.
import Papa from "papaparse";
import type { Diffusion } from "../../control/results.js";
import type { BindingBound } from "../../control/verdicts.js";
import { invalid, show } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import type { PlannedSimulation } from "../../planning/results.js";
import { isPlanned } from "../../planning/types.js";
import type { Id } from "../../problem/types.js";
import { checkResult } from "../../results/check.js";
import type { SupplyResult, SupplySimulation } from "../../supply/results.js";

type Cell = string | number | boolean | null | undefined;

/** So many rows make one piece of text. */
const PIECE_ROWS = 20_000;

/** What only some problems have: a column for the sensors' targets, and two for the state bounds that bind. */
function addedColumns(
  result: Diffusion & { binding?: BindingBound[] },
): { name: string; at: (v: number, step: number) => Cell }[] {
  const targets = new Map(result.sensors?.map(({ vertex, target }) => [result.vertexIndex(vertex), [target].flat()]));
  const binding = new Map(
    result.binding?.map((own) => [result.nodes * (own.step ?? 0) + result.vertexIndex(own.vertex), own]),
  );
  return [
    ...(result.sensors ? [{ name: "target", at: (v: number, k: number) => targets.get(v)?.[k] }] : []),
    ...(result.binding ? (["side", "cost"] as const) : []).map((key) => ({
      name: key === "side" ? "binding" : "bindingCost",
      at: (v: number, k: number) => binding.get(result.nodes * k + v)?.[key],
    })),
  ];
}

function* diffusionRows(result: Diffusion): Generator<Cell[]> {
  const vertices = result.graph.vertices ?? [];
  const controls = new Map(result.controls.map((control) => [result.vertexIndex(control.vertex), control]));
  const added = addedColumns(result);
  yield [
    "vertex",
    ...(result.times ? ["time"] : []),
    "x",
    "y",
    "state",
    "control",
    "flux",
    "active",
    ...added.map(({ name }) => name),
  ];
  for (const [k, time] of (result.times ?? [undefined]).entries()) {
    for (const [v, { id, x, y }] of vertices.entries()) {
      const control = controls.get(v);
      const [flux, active] =
        control && "values" in control ? [control.flux[k], control.active[k]] : [control?.flux, control?.active];
      const state = result.state[k * result.nodes + v];
      yield [
        id,
        ...(result.times ? [time] : []),
        x,
        y,
        state,
        control !== undefined,
        flux,
        active,
        ...added.map(({ at }) => at(v, k)),
      ];
    }
  }
}

function* supplyRows({ arcs, routing, dt, steps }: SupplySimulation & Partial<SupplyResult>): Generator<Cell[]> {
  const shares = new Map<Id, number[]>(routing?.map(({ arc, values }) => [arc, values]));
  yield ["arc", "step", "time", "share", "queue", "release", "outflow"];
  for (const { arc, queue, release, outflow } of arcs) {
    for (let j = 0; j < queue.length; j++) {
      const share = routing && j < steps ? (shares.get(arc)?.[j] ?? 1) : null;
      yield [arc, j, j * dt, share, queue[j], release[j], outflow[j]];
    }
  }
}

function* planRows({ arcs, maintenance, dt }: PlannedSimulation): Generator<Cell[]> {
  const stops = new Map(maintenance.map((own) => [own.arc, own]));
  yield ["arc", "step", "time", "sent", "started", "queue", "capacity", "maintenance"];
  for (const { arc, sent, started, queue, capacity } of arcs) {
    const { start = 0, steps = 0 } = stops.get(arc) ?? {};
    for (let j = 0; j < sent.length; j++)
      yield [arc, j, j * dt, sent[j], started[j], queue[j], capacity[j], Number(j >= start && j < start + steps)];
  }
}

/** Rows as pieces of CSV. A cell that a spreadsheet would run as a formula gets a leading apostrophe. */
export function* csvOf(all: Iterable<Cell[]>): Generator<string> {
  const rows: Cell[][] = [];
  const flush = (): string =>
    `${Papa.unparse(rows.splice(0), { newline: "\n", escapeFormulae: /^(?!-\d+$)(\s*[=+\-@]|[\t\r\n])/ })}\n`;
  for (const row of all) if (rows.push(row) === PIECE_ROWS) yield flush();
  if (rows.length > 0) yield flush();
}

export function* csvChunks(result: Diffusion | SupplySimulation | PlannedSimulation): Generator<string> {
  checkResult(result, "supply", "state");
  yield* csvOf(
    isPlanned(result) ? planRows(result) : result.kind === "supply" ? supplyRows(result) : diffusionRows(result),
  );
}

/**
 * A result as CSV text, with one row for each vertex or arc, and step. An id that a spreadsheet would run as a formula
 * gets a leading apostrophe.
 *
 * @example
 * const table = toCsv(result);
 */
export function toCsv(result: Diffusion | SupplySimulation | PlannedSimulation): string {
  let text = "";
  for (const piece of csvChunks(result)) {
    const advice = "Save the result with writeResult or --out, which need no single string.";
    checkLimit("result", text.length + piece.length, LIMITS.fileBytes, "or more characters", advice);
    text += piece;
  }
  return text;
}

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
export function toGeoJson(result: Diffusion, step?: number): GeoJson {
  checkResult(result, "supply", "state");
  if ((result.kind as string) === "supply")
    throw invalid("result", "a supply network has no coordinates. Write it as CSV or JSON.");
  const { vertices = [], edges, crs } = result.graph;
  const hasHeights = vertices.some(({ z }) => z);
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
      properties: { id, from, to, length, stateFrom, ...(result.kind !== "transport" && { stateMiddle }), stateTo },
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
