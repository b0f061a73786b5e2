// Wells over a year and boosters on Net3, at their real size and at ten times that.
import { readFileSync } from "node:fs";
import { type Graph, type Id, type ParabolicProblem, type TransportProblem, gridGraph, simulate } from "netpde";
import { readProblem } from "netpde/node";
import { seededRandom } from "../../ts/graph/builders.js";
import { roads } from "../experiments/problems.js";
import { waterModel } from "./dosing.js";

export type Sized = [string, ParabolicProblem | TransportProblem];

function drawn(ids: readonly Id[], count: number, seed: number): Id[] {
  const random = seededRandom(seed);
  const keyed = ids.map((id): [number, Id] => [random(), id]).sort((a, b) => a[0] - b[0]);
  return keyed.slice(0, count).map(([, id]) => id);
}

const wellsYear = (): Promise<ParabolicProblem> =>
  readProblem("test/faults/size/wells-year.json", { kind: "parabolic" });

/** The year's problem on another aquifer, with a well at each watched vertex and the others anywhere. */
async function wellsOn({ edges }: Graph, wells: number, watched: number): Promise<ParabolicProblem> {
  const [year, random] = [await wellsYear(), seededRandom(4)];
  const ids = drawn([...new Set(edges.flatMap(({ from, to }) => [from, to]))], wells, 3);
  const vertices = ids.slice(0, watched).map((id) => edges.find(({ from }) => from === id)?.to ?? id);
  return {
    ...year,
    graph: { edges: edges.map(({ from, to }) => ({ from, to, diffusion: 0.5 + 2.5 * random() })) },
    controls: ids.map((vertex) => ({ vertex, kind: "flux", price: -1 - 0.2 * random() })),
    stateBounds: [{ vertices: [...new Set(vertices)], upper: -2, from: 30 }],
  };
}

/** Five boosters that can serve all taps, and so many more, as far as Net3 has vertices. */
async function boosters(more: number, hold: number): Promise<TransportProblem> {
  const given = JSON.parse(readFileSync("test/jobs/transport/boosters-net3.json", "utf8")) as TransportProblem;
  const problem = { ...given, graph: { inp: readFileSync(waterModel("Net3"), "utf8") }, hold };
  const first = (given.controls ?? []).map(
    (entry) => (typeof entry === "object" && "vertex" in entry ? entry.vertex : entry) as Id,
  );
  const { graph } = await simulate({ ...problem, controls: [] });
  const others = (graph.vertices ?? []).map(({ id }) => id).filter((id) => !first.includes(id) && Number(id) > 9);
  return { ...problem, controls: [...first, ...drawn(others, more, 1)] };
}

export async function sizedProblems(network = roads(52)): Promise<Sized[]> {
  return [
    ["wells-year", await wellsYear()],
    ["20 wells on a road network", await wellsOn(network, 20, 12)],
    ["20 boosters on Net3", await boosters(15, 12)],
    ["5 boosters on Net3, with hold 1", await boosters(0, 1)],
  ];
}

export async function tenfoldWells(): Promise<Sized[]> {
  const year = await wellsYear();
  return [
    ["wells-year", year],
    ["with 3,650 steps", { ...year, steps: 3650 }],
    ["20 wells on a grid of 15 × 15", await wellsOn(gridGraph(15), 20, 9)],
    ["with 200 wells", await wellsOn(gridGraph(15), 200, 9)],
  ];
}

export async function tenfoldBoosters(): Promise<Sized[]> {
  const twenty = await boosters(15, 12);
  return [
    ["20 boosters on Net3", twenty],
    ["with 5,760 steps", { ...twenty, steps: 5760, hold: 120 }],
    ["9 boosters on Net3", await boosters(4, 12)],
    ["with 90 boosters", await boosters(85, 12)],
  ];
}
