// Seeded problems of the planned model.
import { range } from "./numbers.js";
import { dice } from "./random.js";

/** Small, with ties, cycles, arcs without delay or limit, revenues, and inflows of every form. */
export function smallPlant(seed, jobs = 0) {
  const { between, below, pick } = dice(seed);
  const [count, steps, horizon] = [2 + below(5), 3 + below(12), pick([6, 10, 7.3])];
  const amount = pick([(most) => below(most + 1), (most) => between(0, most), (most) => below(10 * most) / 10]);
  const schedule = (most) =>
    pick([amount(most), range(3).map((i) => ({ until: (horizon * (i + between(0.1, 1))) / 3, value: amount(most) }))]);
  const arcs = range(count + 1 + below(2 * count)).map((e) => {
    const [from, to] = e <= count ? [Math.min(e, count - 1), e + 1] : [below(count), below(count + 2)];
    const [duration, earliest] = [between(0.3, horizon / 3), between(0, horizon / 4)];
    const isOpen = e >= jobs && below(8) === 0;
    return {
      ...{ id: `a${e}`, from, to, length: pick([0.01, 1.01, between(0.1, 3)]), stock: pick([0, amount(5)]) },
      ...(!isOpen && { capacity: schedule(9) }),
      cost: pick([0, amount(2), isOpen ? 1 : amount(2) - 0.7]),
      ...(below(3) > 0 && { buffer: pick([0, amount(6), amount(30)]) }),
      ...(e < jobs && { maintenance: { duration, ...(steps > 6 && { earliest, latest: between(0.9, 1) * horizon }) } }),
    };
  });
  const free = {
    upper: 4 + amount(9),
    ...pick([{}, { lower: schedule(2) }, { total: amount(6 * Math.floor(horizon)) }]),
  };
  return {
    ...{ kind: "supply", model: "planned", horizon, steps, network: { arcs } },
    inflow: { 0: pick([free, free, schedule(5)]), ...(below(4) === 0 && { 1: schedule(2) }) },
    orders: range(below(5)).map(() => ({
      vertex: count + below(2),
      due: pick([below(7), between(0, horizon)]),
      quantity: amount(20),
    })),
    objective: { kind: "cost", holding: pick([0, 0.1, amount(1)]), backlog: pick([1, amount(5), 1000]) },
    ...(jobs > 1 && { crews: 1 + below(2) }),
  };
}

/** The same problem where a part, a unit of time and a unit of money count so much. Its optimum is `money` times as large. */
export function inUnits(problem, { part, time, money }) {
  const scaled = (object, factors) =>
    object && {
      ...object,
      ...Object.fromEntries(
        Object.entries(factors).flatMap(([key, factor]) =>
          key in object ? [[key, typeof factor === "function" ? factor(object[key]) : factor * object[key]]] : [],
        ),
      ),
    };
  const rate = (own) =>
    typeof own === "number"
      ? (own * part) / time
      : own.map((piece) => scaled(piece, { until: time, value: part / time }));
  const maintenance = (job) => scaled(job, { duration: time, earliest: time, latest: time });
  const arc = { capacity: rate, length: time, buffer: part, stock: part, cost: money / part, maintenance };
  const inflow = (own) =>
    own.upper === undefined ? rate(own) : scaled(own, { lower: rate, upper: rate, total: part });
  return scaled(problem, {
    horizon: time,
    network: ({ arcs }) => ({ arcs: arcs.map((own) => scaled(own, arc)) }),
    inflow: (all) => Object.fromEntries(Object.entries(all).map(([vertex, own]) => [vertex, inflow(own)])),
    orders: (all) => all.map((order) => scaled(order, { due: time, quantity: part })),
    objective: (own) => scaled(own, { holding: money / part / time, backlog: money / part / time }),
  });
}
