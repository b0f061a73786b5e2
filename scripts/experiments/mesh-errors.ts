// The errors of a finite element optimum against the continuous one, as in Table 6.2 of Stoll and Winkler.
import { type EllipticProblem, solve } from "netpde";

export interface MeshErrors {
  nodes: number;
  control: number;
  h1: number;
  l2: number;
}

const GAUSS = [
  [0.5 - Math.sqrt(0.15), 5 / 18],
  [0.5, 8 / 18],
  [0.5 + Math.sqrt(0.15), 5 / 18],
];

/** For unit lengths, diffusion and reaction, and a constant source f. Then y = f + a·sinh(1 − x) + b·sinh(x). */
export async function meshErrors(problem: EllipticProblem, intervals: number): Promise<MeshErrors> {
  const [exact, discrete] = [
    await solve({ ...problem, mesh: "exact" }),
    await solve({ ...problem, mesh: { intervals } }),
  ];
  const source = problem.source as number;
  let [l2, h1] = [0, 0];
  for (const { id = 0, from, to } of discrete.graph.edges) {
    const [a, b] = [from, to].map((end) => (exact.stateAt(end) - source) / Math.sinh(1));
    const { values } = discrete.stateAlong(id);
    for (let i = 0; i < intervals; i++) {
      const rise = values[i + 1] - values[i];
      for (const [place, weight] of GAUSS) {
        const x = (i + place) / intervals;
        l2 += (weight / intervals) * (source + a * Math.sinh(1 - x) + b * Math.sinh(x) - values[i] - place * rise) ** 2;
        h1 += (weight / intervals) * (b * Math.cosh(x) - a * Math.cosh(1 - x) - rise * intervals) ** 2;
      }
    }
  }
  const control = Math.hypot(...discrete.controls.map(({ value }, c) => value - exact.controls[c].value));
  return { nodes: discrete.nodes, control, h1: Math.sqrt(h1), l2: Math.sqrt(l2) };
}
