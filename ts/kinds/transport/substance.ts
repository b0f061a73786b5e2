// What the water holds at time 0, and what reservoirs and given sources bring in.
import type { Wasm } from "../../../pkg/core.js";
import { invalid, show } from "../../common/errors.js";
import { type GivenSource, type Water, constant } from "./water.js";

/** In EPANET a reservoir's source sets its concentration, which stays while the source's pattern is 0. */
function supplied({ type, series: { ends, values } }: GivenSource, start: number): Wasm.Series {
  let last = start;
  const next = (value: number): number => (type === "SETPOINT" ? Math.max(value, start) : value);
  return { ends, values: values.map((value) => (last = value === 0 ? last : next(value))) };
}

/** `everywhere` and `fixed` are the problem's own concentrations. They replace a model's, but not an inline vertex's. */
export function substanceOf(
  everywhere: number | undefined,
  water: Water,
  fixed: ReadonlyMap<number, Wasm.Series>,
  warnings: string[],
): Wasm.Substance {
  const { ids } = water.graph.vertices;
  const reservoirs = new Set([...water.network.reservoirs, ...fixed.keys()]);
  const initial = Float64Array.from(ids, (_, v) => {
    const own = water.initial.at(v);
    return (
      fixed.get(v)?.values[0] ?? (water.isInline || reservoirs.has(v) ? (own ?? everywhere) : (everywhere ?? own)) ?? 0
    );
  });
  water.earlier?.forEach((state, v) => (initial[v] = reservoirs.has(v) ? initial[v] : state));
  if (water.oddInitial && ((everywhere ?? water.earlier) === undefined || fixed.size < reservoirs.size))
    warnings.push(water.oddInitial);

  const [given, sources] = [
    new Map([...reservoirs].map((v) => [v, fixed.get(v) ?? constant(initial[v])])),
    new Array<Wasm.Source>(),
  ];
  for (const source of water.sources.filter(({ vertex }) => !fixed.has(vertex))) {
    const { vertex, type, series } = source;
    const name = `${type} source at ${show(ids[vertex])}`;
    if (type === "MASS" ? reservoirs.has(vertex) : type === "SETPOINT" && !reservoirs.has(vertex))
      throw invalid("graph", `the ${name} is not supported there. Under [SOURCES], make it FLOWPACED or remove it.`);
    if (reservoirs.has(vertex)) {
      given.set(vertex, supplied(source, initial[vertex]));
      if (series.values.includes(0))
        warnings.push(`While the pattern of the ${name} is 0, the reservoir keeps its concentration, as in EPANET.`);
    } else {
      const isInflow = type === "CONCEN" && !water.network.tanks.some((tank) => tank.vertex === vertex);
      sources.push({ vertex, kind: type === "MASS" ? "mass" : isInflow ? "inflow" : "added", series });
    }
  }
  for (const [vertex, series] of given) sources.push({ vertex, kind: "added", series });
  return { initial, sources };
}
