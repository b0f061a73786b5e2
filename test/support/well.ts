/** Without storage, the well's state is the river's plus the flux at the well over the diffusion. */
export const steadyWell = {
  ...{ kind: "elliptic", graph: { edges: [{ from: "river", to: "well" }] }, mesh: { intervals: 1 } },
  ...{ weight: 0, fixed: { river: 0 }, controls: [{ vertex: "well", kind: "flux" }], beta: 1 },
};
export const well = { ...steadyWell, kind: "parabolic", storage: 0, horizon: 8, steps: 4 };
export const statesOf = (result, vertex) => result.times.map((_, step) => result.stateAt(vertex, step));
