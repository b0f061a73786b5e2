import { type Graph, type Id, inspect } from "netpde";
import type { Json } from "../common/text.js";
import { type Offer, rough } from "./offer.js";

/** In the order of a result's state. */
function vertexIds({ vertices = [], edges }: Graph): Id[] {
  const named = [...vertices.map(({ id }) => id), ...edges.flatMap(({ from, to }) => [from, to])];
  const aliases = new Set(vertices.flatMap(({ aliases = [] }) => aliases.map(String)));
  return [...new Map(named.map((id) => [String(id), id])).values()].filter((id) => !aliases.has(String(id)));
}

/** Problems that show something on any network, whatever its unit of length. `named` is the graph as the problem gives it. */
export function diffusionOffers(graph: Graph, named: Json): Offer[] {
  const [{ totalLength, edges }, ids] = [inspect(graph), vertexIds(graph)];
  const [mean, stride] = [totalLength / edges, Math.ceil(ids.length / Math.min(100, 2 + ids.length / 25))];
  const data = { diffusion: rough(mean * mean), reaction: 0.1, target: 1, beta: rough(0.01 * mean) };
  const controls = ids.filter((_, v) => v % stride === 0);
  const madeUp = "the diffusion, the reaction, the target, beta and the controls";
  const overTime = { horizon: 10, steps: 30, mesh: { intervals: 8 } };
  return [
    {
      name: "Steady diffusion",
      start: () => ({ problem: { kind: "elliptic", graph: named, ...data, controls }, madeUp }),
    },
    {
      name: "Diffusion over time",
      start: () => ({
        problem: { kind: "parabolic", graph: named, ...overTime, ...data, controls },
        madeUp: `the times, the mesh, ${madeUp}`,
      }),
    },
  ];
}

/** A current at the cell's first point, which is its soma in most files, should hold that 10 mV above rest for a while. */
export function neuronOffer(graph: Graph, file: string): Offer {
  const [vertex] = vertexIds(graph);
  const target = [20, 60, 100].map((until) => ({ until, value: until === 60 ? -60 : -70 }));
  const problem = {
    kind: "parabolic",
    graph: { file, cable: { Ra: 100, Rm: 20000, Cm: 1, rest: -70 } },
    ...{ horizon: 100, steps: 200, weight: 0, beta: 10 },
    controls: [{ vertex, kind: "flux" }],
    sensors: [{ vertex, target }],
  };
  const madeUp = "the constants of the membrane, the times, beta, the electrode and the voltage that it should give";
  return { name: "A neuron with an electrode", start: () => ({ problem, madeUp }) };
}
