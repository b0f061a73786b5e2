// What transport knows beyond its vertices: the substance that the pipes carry and hold.
import type { Wasm } from "../../../pkg/core.js";
import { invalid } from "../../common/errors.js";
import { core } from "../../runtime/modules.js";
import { EdgeMesh } from "../control/edge-mesh.js";
import type { Interior } from "../control/model.js";
import type { TransportModel } from "./model.js";

function refuse(asked: "adjoint" | "edge", advice: string): never {
  throw invalid(asked, `a transport result has only the state at the vertices. ${advice}`);
}

function stretchesOf({ counts, shares, values }: Wasm.Contents): { shares: number[]; values: number[] }[] {
  let end = 0;
  return Array.from(counts, (count) => {
    end += count;
    return {
      shares: Array.from(shares.subarray(end - count, end)),
      values: Array.from(values.subarray(end - count, end)),
    };
  });
}

export function transportInterior(
  { graph, operator, data, steps }: TransportModel,
  { mesh }: Wasm.Discretisation,
): Interior {
  const [{ tail, head }, atVertex] = [graph, "Ask for the state at a vertex."];
  const trace = (u: Float64Array, count: number): Wasm.Trace =>
    core.instance().call((wasm) => wasm.traceWater(operator, data, u, count));
  return {
    at: () => refuse("edge", atVertex),
    along: () => refuse("edge", atVertex),
    compute: () => refuse("adjoint", "Use gradient instead."),
    // Pictures blend the two ends of a pipe.
    sample(e, shares, values) {
      const state = values("state");
      return shares.map((share) => (1 - share) * state[tail[e]] + share * state[head[e]]);
    },
    fluxes(u) {
      const [{ fluxes }, edges] = [trace(u, steps), new EdgeMesh(graph, mesh)];
      const ends = (e: number, step: number): Float64Array => edges.fluxes(e, fluxes.subarray(2 * step * tail.length));
      return {
        atFixed(place, step) {
          const [v, first] = [operator.reservoirs[place], 2 * step * tail.length];
          const entering = (e: number): number =>
            (tail[e] === v ? fluxes[first + 2 * e] : 0) - (head[e] === v ? fluxes[first + 2 * e + 1] : 0);
          return tail.reduce((sum, _, e) => sum + entering(e), 0);
        },
        at: () => refuse("edge", "fluxAlong has the flux at the two ends of a pipe."),
        along: (edge, step) => edges.profile(edges.find(edge), ends(edges.find(edge), step)),
      };
    },
    contents(u, step) {
      const { contents, tankVolumes, tankContents } = trace(u, step + 1);
      const tanks = stretchesOf(tankContents).map((layers, i) => ({
        volume: tankVolumes[i],
        ...(layers.shares.length > 0 && { layers }),
      }));
      return {
        edges: stretchesOf(contents),
        tanks: new Map(operator.tanks.map(({ vertex }, i) => [vertex, tanks[i]])),
      };
    },
  };
}
