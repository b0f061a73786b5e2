// Seeded water networks with given flows.
import { range } from "./numbers.js";
import { dice } from "./random.js";

/** A main with loops and a tank, whose flows vary, reverse and decay. Its flows, times and limits have any units. */
export function randomMain(seed, steps) {
  const { between, below } = dice(seed);
  const [count, flow, second, level] = [4 + below(5), ...range(3).map(() => 10 ** between(-6, 6))];
  const links = [...range(count - 1).map((v) => [v, v + 1]), [1, 3], [count - 1, 2]];
  const edges = links.map(([from, to], e) => ({
    ...{ from, to, volume: flow * second * between(0, 2) ** 2 },
    flow: range(steps).map(() => flow * (e < count - 1 ? between(0.5, 2) : between(-0.5, 0.5))),
  }));
  const net = (v, k) => edges.reduce((sum, edge) => sum + edge.flow[k] * ((edge.to === v) - (edge.from === v)), 0);
  const vertices = range(count).map((id) => ({
    ...{ id, demand: range(steps).map((k) => net(id, k)) },
    ...(id === 2 && { volume: flow * second * between(0, 5) }),
  }));
  const hold = steps > 100 ? 1 : 1 + below(3);
  const problem = {
    ...{
      kind: "transport",
      graph: { edges, vertices },
      horizon: steps * second,
      steps,
      hold,
      beta: 0,
      lower: 0,
    },
    ...{ reaction: between(0, 0.2) / second, initial: level * between(0, 2) },
    controls: [0, 1 + below(count - 1)].map((vertex) => ({ vertex, price: 10 ** between(-1, 1) })),
    stateBounds: [{ vertices: "all", lower: level, upper: level * between(3, 30), from: 14 * second }],
  };
  return { problem, dose: flow * level, level, second };
}
