// What the water holds at time 0, and what reservoirs and given sources bring in.
import type { Wasm } from "../../../pkg/core.js";
import { show } from "../../common/errors.js";
import type { TransportStatement } from "./types.js";
import { type GivenSource, type Water, constant } from "./water.js";

type Stated = Pick<TransportStatement, "initial" | "substance">;
type Fixed = ReadonlyMap<number, Wasm.Series>;

/** In EPANET a reservoir's source sets its concentration, which stays while the source's pattern is 0. */
function supplied({ type, series: { ends, values } }: GivenSource, start: number): Wasm.Series {
  let last = start;
  const next = (value: number): number => (type === "SETPOINT" ? Math.max(value, start) : value);
  return { ends, values: values.map((value) => (last = value === 0 ? last : next(value))) };
}

/** The problem's own values replace a model's, but not an inline vertex's. */
function initialOf(
  { initial, substance }: Stated,
  water: Water,
  fixed: Fixed,
  reservoirs: ReadonlySet<number>,
  warnings: string[],
): Float64Array {
  const [{ follows, isInline, earlier }, everywhere] = [water, typeof initial === "number" ? initial : undefined];
  const isOwn =
    follows === undefined ||
    (substance === "age" ? follows === "age" : follows === "nothing" || follows === "a chemical");
  if (!isOwn && substance !== "age" && ((everywhere ?? earlier) === undefined || fixed.size < reservoirs.size))
    warnings.push(
      `The model follows ${follows}, so it has no concentrations, and 0 was taken. Give them in initial and fixed` +
        `${follows === "age" ? ', or set substance to "age"' : ""}.`,
    );
  return Float64Array.from(water.graph.vertices.ids, (_, v) => {
    const own = isOwn ? water.initial.at(v) : 0;
    if (earlier && !reservoirs.has(v)) return earlier[v];
    return fixed.get(v)?.values[0] ?? (isInline || reservoirs.has(v) ? (own ?? everywhere) : (everywhere ?? own)) ?? 0;
  });
}

function doubtsOf({ type, series }: GivenSource, name: string, isReservoir: boolean, hasInflow: boolean): string[] {
  if (!isReservoir)
    return type === "CONCEN" && !hasInflow
      ? [`The ${name} does nothing, since no water enters the network there.`]
      : [];
  const doubts = {
    CONCEN: [],
    SETPOINT: [
      `The ${name} holds the reservoir at its value. EPANET itself alternates there between two other values.`,
    ],
    FLOWPACED: [`The ${name} replaces the reservoir's concentration and does not add to it, as in EPANET.`],
    MASS: [`The ${name} replaces the reservoir's concentration and does not add to it, as in EPANET.`],
  }[type];
  const pause = `While the pattern of the ${name} is 0, the reservoir keeps its concentration, as in EPANET.`;
  return series.values.includes(0) ? [...doubts, pause] : doubts;
}

/** Sources have no part in the water's age. */
export function substanceOf(
  problem: Stated,
  water: Water,
  fixed: Fixed,
  warnings: string[],
): { data: Wasm.Substance } & Pick<Wasm.FlowNetwork, "setPoints"> {
  const [{ network, graph }, reservoirs] = [water, new Set([...water.network.reservoirs, ...fixed.keys()])];
  const initial = initialOf(problem, water, fixed, reservoirs, warnings);
  const sources = new Map<number, Wasm.Source>(
    [...reservoirs].map((vertex) => [
      vertex,
      { vertex, kind: "added", series: fixed.get(vertex) ?? constant(initial[vertex]) },
    ]),
  );
  const setPoints: Wasm.FlowNetwork["setPoints"] = [];
  for (const source of water.sources.filter(({ vertex }) => problem.substance !== "age" && !fixed.has(vertex))) {
    const [{ vertex, type, series }, isReservoir] = [source, reservoirs.has(source.vertex)];
    const isTank = network.tanks.some((tank) => tank.vertex === vertex);
    const name = `${type} source at ${show(graph.vertices.ids[vertex])}`;
    // On a reservoir without a concentration of its own, replacing and adding are the same.
    const quiet =
      isReservoir && type !== "SETPOINT" && initial[vertex] === 0 ? { ...source, type: "CONCEN" as const } : source;
    warnings.push(...doubtsOf(quiet, name, isReservoir, isTank || network.consumers.includes(vertex)));
    if (type === "MASS") sources.set(vertex, { vertex, kind: isReservoir ? "supply" : "mass", series });
    else if (isReservoir) sources.set(vertex, { vertex, kind: "added", series: supplied(source, initial[vertex]) });
    else if (type === "SETPOINT") setPoints.push([vertex, series]);
    else sources.set(vertex, { vertex, kind: type === "CONCEN" && !isTank ? "inflow" : "added", series });
  }
  return { data: { initial, sources: [...sources.values()] }, setPoints };
}
