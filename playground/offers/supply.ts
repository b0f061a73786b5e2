import type { Order, PlannedArc } from "netpde";
import { extent } from "../common/numbers.js";
import { type Offer, rough } from "./offer.js";

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
/** A table has one capacity for each arc, or none. */
const capacityOf = ({ capacity }: PlannedArc): number => (typeof capacity === "number" ? capacity : 100);
const travelOf = ({ length = 1, velocity = 1 }: PlannedArc): number => length / velocity;

/** Where parts can enter and leave, and a horizon in which many get through. */
function survey(arcs: readonly PlannedArc[]): { sources: [string, number][]; exits: PlannedArc[]; horizon: number } {
  const [starts, ends] = (["from", "to"] as const).map((key) => new Set(arcs.map((arc) => String(arc[key]))));
  const [first, last] = [[...starts].filter((id) => !ends.has(id)), arcs.filter(({ to }) => !starts.has(String(to)))];
  const leaving = (id: string): number => sum(arcs.filter(({ from }) => String(from) === id).map(capacityOf));
  const stops = arcs.map(({ maintenance: own }) => own?.latest ?? (own?.earliest ?? 0) + 3 * (own?.duration ?? 0));
  return {
    sources: (first.length > 0 ? first : [String(arcs[0].from)]).map((id) => [id, leaving(id)]),
    exits: last.length > 0 ? last : arcs.slice(-1),
    horizon: rough(1.1 * Math.max((8 * sum(arcs.map(travelOf))) / Math.sqrt(arcs.length), extent(stops)[1])) || 1,
  };
}

export function routingOffer(arcs: readonly PlannedArc[], file: string): Offer {
  const { sources, exits, horizon } = survey(arcs);
  const problem = {
    kind: "supply",
    network: { file },
    inflow: Object.fromEntries(sources.map(([id, most]) => [id, [{ until: horizon / 2, value: rough(0.6 * most) }]])),
    horizon,
    objective: { kind: "throughput", arcs: exits.map(({ id }) => id), weight: "harmonic" },
    solver: { method: "adjoint" },
  };
  return {
    name: "Routing through machines that never wait",
    start: () => ({ problem, madeUp: "the inflow, the horizon, the objective and the method" }),
  };
}

export function planOffer(arcs: readonly PlannedArc[], file: string, table?: { file: string; orders: Order[] }): Offer {
  const { sources, exits, horizon: usual } = survey(arcs);
  const horizon = Math.max(usual, rough(1.15 * extent([0, ...(table?.orders ?? []).map(({ due }) => due)])[1]));
  const rate = Math.min(sum(sources.map(([, most]) => most)), sum(exits.map(capacityOf)));
  const customers = [...new Set(exits.map(({ to }) => to))].filter((id) => !arcs.some(({ from }) => from === id));
  const quantity = rough((0.2 * rate * horizon) / customers.length);
  const dearest = extent([1, ...arcs.map(({ cost = 0 }) => Math.abs(cost))])[1];
  const problem = {
    kind: "supply",
    model: "planned",
    network: { file },
    orders: table
      ? { file: table.file }
      : customers.flatMap((vertex) => [0.5, 0.8].map((share) => ({ vertex, due: rough(share * horizon), quantity }))),
    inflow: Object.fromEntries(sources.map(([id, most]) => [id, { upper: most }])),
    ...{ horizon, steps: 100 },
    objective: { kind: "cost", holding: rough(dearest / horizon), backlog: rough((100 * dearest) / horizon) },
  };
  const madeUp = `${table ? "" : "the orders, "}the inflow, the times, and the costs of holding and of backlog`;
  return { name: "A plan that fills orders", start: () => ({ problem, madeUp }) };
}
