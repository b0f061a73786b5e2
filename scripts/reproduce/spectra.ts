// Table 4.1 and Figure 4.1 of Stoll and Winkler, from dense eigenvalues.
import { writeFileSync } from "node:fs";
import * as Plot from "@observablehq/plot";
import { type DiffusionSolver, lShapeGraph } from "netpde";
import { framed } from "../../ts/drawing/frame.js";
import { draw } from "../../ts/drawing/svg.js";
import { steadyOn } from "../experiments/problems.js";
import { inTurn, rounded, table, whole } from "../measure.js";
import { runNative } from "../native.js";
import { beside, power, unknownsOf } from "./runs.js";

const problemOn = (intervals: number): ReturnType<typeof steadyOn> => steadyOn(lShapeGraph(), 12, intervals);

async function spectrum(
  intervals: number,
  beta: number,
  preconditioner: DiffusionSolver["preconditioner"],
): Promise<number[]> {
  const problem = { ...problemOn(intervals), beta, solver: { method: "minres", preconditioner } } as const;
  return (await runNative(problem, { spectrum: true })).reply as number[];
}

const condition = (values: number[]): number => Math.max(...values.map(Math.abs)) / Math.min(...values.map(Math.abs));

export async function conditionNumbers(): Promise<string> {
  const meshes = [2, 4, 8];
  const paper = [
    [87, 430, 2100],
    [92, 410, 2000],
    [88, 500, 2200],
    [93, 460, 1900],
    [95, 500, 2000],
    [92, 450, 2100],
    [94, 390, 2000],
  ];
  const rows = await inTurn(paper, async (theirs, i) => {
    const beta = 10 ** -(i + 1);
    const ours = await inTurn(meshes, async (intervals) => rounded(condition(await spectrum(intervals, beta, "none"))));
    return [power(beta), ...ours.map((cell, j) => beside(cell, whole(theirs[j])))];
  });
  const header = meshes.map((intervals, j) =>
    beside(whole(unknownsOf(problemOn(intervals))), whole([244, 2484, 22132][j])),
  );
  return `### Table 4.1: condition numbers

The saddle-point matrix on the L shape, without a preconditioner. Ours are exact ratios of eigenvalues, which need dense
matrices, so the sizes are scaled down. The paper's are estimates, and it does not say which meshes gave its sizes.
Compare down the columns: β hardly matters, and the mesh does.

${table(["β \\ unknowns", ...header], rows)}`;
}

export async function preconditionedSpectra(): Promise<string> {
  const settings = (["S1", "S2", "S3"] as const).flatMap((schur) =>
    [1e-1, 1e-3, 1e-5].map((beta) => ({ schur, beta })),
  );
  const spectra = await inTurn(settings, async ({ schur, beta }) => ({
    schur,
    beta,
    values: await spectrum(4, beta, schur),
  }));
  const span = (values: number[]): string => `${rounded(values[0])} to ${rounded(values[values.length - 1])}`;
  const rows = spectra.map(({ schur, beta, values }) => [
    ...[schur, power(beta)],
    ...[values.filter((value) => value < 0), values.filter((value) => value > 0)].map(span),
  ]);
  // Equal eigenvalues would only be drawn over each other.
  const ticks = spectra.flatMap(({ schur, beta, values }) =>
    [...new Set(values.map((value) => Number(value.toFixed(2))))].map((x) => ({
      x,
      y: `${schur}, β = ${power(beta)}`,
    })),
  );
  const frame = { width: 760, marginTop: 10, marginLeft: 110, marginRight: 30 };
  const marks = [Plot.tickX(ticks, { x: "x", y: "y", stroke: "#4269d0" })];
  const x = { label: null, grid: true, nice: true };
  const picture = framed({ title: "Eigenvalues of the preconditioned system", width: frame.width }, 270, (height) =>
    draw({ ...frame, height, x, y: { label: null }, marks }),
  );
  writeFileSync("docs/spectra.svg", `${picture}\n`);
  return `### Figure 4.1: preconditioned spectra

The L shape with ${whole(unknownsOf(problemOn(4)))} unknowns. The paper finds no visible dependence on β. Its figure gives no numbers to compare.

![Eigenvalues for each Schur complement and β](spectra.svg)

${table(["Schur complement", "β", "Negative eigenvalues", "Positive eigenvalues"], rows)}`;
}
