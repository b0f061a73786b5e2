// Tables 6.1 to 6.5 of Stoll and Winkler.
import { type EllipticProblem, type Graph, lShapeGraph, randomGraph } from "netpde";
import { meshErrors } from "../experiments/mesh-errors.js";
import { loadCase, overTime, steadyOn } from "../experiments/problems.js";
import { inTurn, table, whole } from "../measure.js";
import { beside, intervalsFor, iterations, power, unknownsOf } from "./runs.js";

export interface PublicGraphs {
  minnesota: Graph;
  facebook: Graph;
}

const BETAS = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5];
const sized = (problem: EllipticProblem, nodes: number): EllipticProblem => ({
  ...problem,
  mesh: { intervals: intervalsFor(problem.graph, nodes) },
});

/** A row for each β, and a column for each of the paper's sizes. `paper` has a row of cells for each β. */
async function byBetaAndSize(
  base: EllipticProblem,
  sizes: number[],
  paper: string[],
  cell: (problem: EllipticProblem) => Promise<string>,
): Promise<string> {
  const problems = sizes.map((nodes) => sized(base, nodes));
  const rows = await inTurn(BETAS, async (beta, i) => [
    power(beta),
    ...(await inTurn(problems, async (problem, j) => beside(await cell({ ...problem, beta }), paper[i].split("|")[j]))),
  ]);
  return table(
    ["β \\ unknowns", ...problems.map((problem, j) => beside(whole(unknownsOf(problem)), whole(sizes[j])))],
    rows,
  );
}

export async function iterationCounts(): Promise<string> {
  const cell = async (problem: EllipticProblem): Promise<string> =>
    `${await iterations(problem, { method: "minres" })} (${await iterations(problem, { method: "minres", preconditioner: "none" })})`;
  const star = [
    "8 (18)|8 (40)|8 (124)|8 (418)|8 (1437)",
    "8 (18)|8 (41)|8 (126)|8 (394)|8 (1306)",
    "10 (11)|11 (35)|8 (129)|8 (413)|8 (1375)",
    "8|8|8 (130)|8 (417)|8 (1416)",
    "8 (18)|8 (40)|8 (130)|8 (416)|8 (1400)",
  ];
  const lShape = [
    "17 (26)|23 (607)|18 (–)|19 (–)",
    "19 (27)|25 (557)|20 (–)|14 (–)",
    "19 (27)|25 (539)|19 (–)|21 (–)",
    "19 (27)|25 (605)|21 (–)|18 (–)",
    "19 (27)|26 (617)|21 (–)|14 (–)",
  ];
  return `### Table 6.1: MINRES iterations

With S2, and in round brackets without a preconditioner. A dash means no convergence in 2,000 iterations.

The star has ten controlled leaves. All its edges are alike, so very few eigenvectors take part.

${await byBetaAndSize(loadCase("star", "elliptic"), [114, 494, 2022, 8150, 32694], star, cell)}

The L shape has 12 controls. Ours always has 85 vertices, so its coarsest mesh is larger than the paper's.

${await byBetaAndSize(steadyOn(lShapeGraph(), 12, 2), [44, 564, 5300, 45684], lShape, cell)}`;
}

export async function discretisationErrors(): Promise<string> {
  const paper = [
    [1.43e-2, 3.38e-1, 1.59e-2],
    [3.59e-3, 1.69e-1, 4.0e-3],
    [8.99e-4, 8.47e-2, 1.0e-3],
    [2.25e-4, 4.23e-2, 2.5e-4],
    [5.61e-5, 2.11e-2, 6.25e-5],
    [1.39e-5, 1.05e-2, 1.56e-5],
    [3.43e-6, 5.29e-3, 3.94e-6],
    [7.97e-7, 2.64e-3, 1.04e-6],
  ];
  const problem = loadCase("l-shape-exact", "elliptic");
  const rows = await inTurn([2, 3, 4, 5, 6, 7, 8, 9, 15], async (k, i) => {
    const [coarse, fine] = await inTurn([k - 1, k], (level) => meshErrors(problem, 2 ** level));
    const cells = (["control", "h1", "l2"] as const).map((name, j) =>
      beside(
        `${fine[name].toExponential(2)} (${Math.log2(coarse[name] / fine[name]).toFixed(2)})`,
        paper.at(i)?.[j].toExponential(2),
      ),
    );
    return [whole(fine.nodes), `2^-${String(k)}`, ...cells];
  });
  return `### Table 6.2: discretisation errors

The L shape with 20 controls and the upper bound 1.4. Orders are in round brackets; the paper's are 2, 1 and 2. We
measure against the continuous solution, and the paper against h = 2^-15.

${table(["Unknowns", "h", "Control", "H¹ seminorm", "L²"], rows)}`;
}

export async function publicGraphs({ minnesota, facebook }: PublicGraphs): Promise<string> {
  const paper = [
    "22, 0.27 s|22, 0.36 s|24, 0.83 s|24, 1.73 s",
    "20, 0.17 s|22, 0.36 s|25, 0.87 s|24, 1.74 s",
    "18, 0.16 s|20, 0.33 s|22, 0.77 s|22, 1.60 s",
    "18, 0.15 s|18, 0.29 s|22, 0.76 s|22, 1.63 s",
    "18, 0.14 s|20, 0.32 s|22, 0.77 s|22, 1.63 s",
  ];
  const gmres = (problem: EllipticProblem): Promise<string> => iterations(problem, { method: "gmres" }, true);
  const social = steadyOn(facebook, 100, 60);
  const rows = await inTurn([1e-3, 1e-4], async (beta, i) => [
    power(beta),
    beside(await gmres({ ...social, beta }), [38, 37][i]),
    await iterations({ ...social, beta }, {}, true),
  ]);
  return `### Table 6.3: GMRES on the Minnesota roads

Iterations and time, with 100 controls. The paper does not say how many it has.

${await byBetaAndSize(steadyOn(minnesota, 100, 2), [104328, 209992, 421320, 843976], paper, gmres)}

The Facebook graph of section 6.3, with ${beside(whole(unknownsOf(social)), "5,228,870")} unknowns:

${table(["β", "`gmres`", "`auto`"], rows)}`;
}

/** GMRES keeps a vector of the whole system for each iteration, so it is left out above this many unknowns. */
const GMRES_UNKNOWNS = 4_000_000;

export async function randomGraphs(): Promise<string> {
  const paper = [
    [292_992, 33, 30, 33],
    [3_431_904, 36, 33, 34],
    [12_806_640, 33, 33, 33],
    [31_807_104, 30, 27, 29],
  ];
  const rows = await inTurn(paper, async ([nodes, ...counts]) => {
    const method = nodes <= GMRES_UNKNOWNS ? "gmres" : "auto";
    const cells = await inTurn([0.1, 0.2, 0.3], async (p, j) =>
      beside(await iterations(sized(steadyOn(randomGraph(150, p), 20, 2), nodes), { method }, true), counts[j]),
    );
    return [whole(nodes), `\`${method}\``, ...cells];
  });
  return `### Table 6.4: Erdős–Rényi graphs

150 vertices, 20 controls and β = 0.01. The paper's sizes do not follow from its intervals, so we pick the intervals that
come nearest to each size. The paper runs GMRES on all. Its basis would not fit in WebAssembly's memory for the two
largest, so those rows show \`auto\`.

${table(["Unknowns, about", "Method", "p = 0.1", "p = 0.2", "p = 0.3"], rows)}`;
}

export async function parabolic({ minnesota, facebook }: PublicGraphs): Promise<string> {
  const steps = 10;
  const paper: [string, Graph, number, number, string][] = [
    ["L shape", lShapeGraph(), 12, 18_396, "33, 0.29 s|36, 0.21 s|36, 0.19 s"],
    ["L shape", lShapeGraph(), 12, 173_040, "33, 1.20 s|37, 1.28 s|37, 1.29 s"],
    ["L shape", lShapeGraph(), 12, 1_487_808, "24, 9.99 s|30, 15.5 s|30, 17.3 s"],
    ["Minnesota", minnesota, 100, 1_584_720, "36, 13.7 s|40, 14.4 s|40, 13.2 s"],
    ["Minnesota", minnesota, 100, 3_873_920, "33, 22.4 s|40, 31.3 s|40, 26.3 s"],
    ["Facebook", facebook, 100, 7_348_530, "33, 52.2 s|33, 122 s|33, 97.7 s"],
    ["Facebook", facebook, 100, 30_904_650, "33, 308 s|33, 246 s|34, 257 s"],
  ];
  const groups = await inTurn(paper, ([name, graph, controls, size, cells]) => {
    const problem = overTime(sized(steadyOn(graph, controls, 2), size / steps), steps);
    const solvers = [
      ...(size <= GMRES_UNKNOWNS ? [{ method: "gmres", restart: 10 } as const] : []),
      { method: "auto" } as const,
    ];
    return inTurn(solvers, async (solver, s) => [
      ...[name, beside(whole(unknownsOf(problem)), whole(size)), `\`${solver.method}\``],
      ...(await inTurn(BETAS.slice(0, 3), async (beta, j) =>
        beside(await iterations({ ...problem, beta }, solver, true), s === 0 ? cells.split("|")[j] : undefined),
      )),
    ]);
  });
  return `### Table 6.5: control over time

GMRES restarts after 10 iterations, as in the paper. We take 10 steps to the horizon 1; the paper states neither. It
notes that its GMRES stops with a less accurate answer than MINRES gives, whereas ours goes on until the controls are
right. The Facebook rows show \`auto\` alone.

${table(["Graph", "Unknowns", "Method", ...BETAS.slice(0, 3).map((beta) => `β = ${power(beta)}`)], groups.flat())}`;
}
