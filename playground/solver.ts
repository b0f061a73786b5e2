// The worker: it reads files, lays graphs out and solves, so that the page stays responsive.
import { expose, transfer } from "comlink";
import {
  type Bounds,
  type ControlSettings,
  type DiffusionProblem,
  type Prepared,
  type Problem,
  type SupplyProblem,
  inspect,
  prepare,
  solve,
} from "netpde";
import { parseGraph, parseProblem } from "netpde/formats";
import { resolveHeld } from "../dist/control/controls.js";
import { type Shapes, shapesOf } from "../dist/plot/shapes.js";
import { flattenGraph, unflatten } from "../dist/graph/flat.js";

export interface NamedFile {
  name: string;
  contents: string | ArrayBuffer;
}

export type NamedControl = ControlSettings & { vertex: string };

export interface Picture {
  status: string;
  objective: number;
  /** For each step, edge and piece of it. */
  pieces: Float32Array;
  /** Each control's values, and the state at its vertex. */
  controls: { id: string; values: number[]; states: number[] }[];
  times: number[];
}

const textOf = ({ contents }: NamedFile): string =>
  typeof contents === "string" ? contents : new TextDecoder().decode(contents.slice(0, 1e6));

/** A problem that shows something on any network, whatever its unit of length. */
function problemOn(graph: DiffusionProblem["graph"]): DiffusionProblem {
  const { totalLength, edges } = inspect(graph);
  const [mean, { vertices = [] }] = [totalLength / edges, unflatten(flattenGraph(graph))];
  const stride = Math.ceil(vertices.length / Math.min(100, 2 + vertices.length / 25));
  const controls = vertices.filter((_, v) => v % stride === 0).map(({ id }) => id);
  return {
    kind: "elliptic",
    graph,
    diffusion: mean * mean,
    reaction: 0.1,
    target: 1,
    beta: 0.01 * mean,
    controls,
    mesh: { intervals: 16 },
  };
}

let prepared: Prepared | undefined;

const solver = {
  async open(files: NamedFile[]): Promise<{ problem: Problem; warnings: string[] }> {
    const problemFile = files.find((file) => /"kind"\s*:\s*"(elliptic|parabolic|supply)"/.test(textOf(file)));
    if (!problemFile && files.some((file) => /"kind"\s*:\s*"transport"/.test(textOf(file))))
      throw new Error("The playground cannot show a transport problem. Solve it with netpde solve --report.");
    const open = (path: string): NamedFile["contents"] => {
      const found = files.find(({ name }) => name === path.split(/[\\/]/).at(-1));
      if (!found) throw new Error(`The problem needs ${path}. Drop both files together.`);
      return found.contents;
    };
    if (problemFile) return parseProblem(problemFile.contents, { open });
    const coordinates =
      files.length > 1 ? files.find((file) => /^%%MatrixMarket matrix array/i.test(textOf(file))) : undefined;
    const { name, contents } = files.find((file) => file !== coordinates) ?? files[0];
    const { graph, warnings } = parseGraph(contents, { name, coordinates: coordinates?.contents });
    return { problem: problemOn(graph), warnings };
  },

  draw(graph: DiffusionProblem["graph"]): { shapes: Shapes; ids: string[] } {
    return { shapes: shapesOf(graph), ids: flattenGraph(graph).vertices.ids.map(String) };
  },

  /** Each control by its vertex, without its own bounds. */
  controls(problem: DiffusionProblem): NamedControl[] {
    const graph = flattenGraph(problem.graph);
    const { controls, settings } = resolveHeld(problem, graph);
    return settings.map(({ kind, beta, nominal, price }, c) => ({
      vertex: String(graph.vertices.ids[controls[c]]),
      kind,
      beta,
      nominal,
      price,
    }));
  },

  async prepare(problem: DiffusionProblem): Promise<void> {
    const next = await prepare(problem);
    prepared?.dispose();
    prepared = next;
  },

  async resolve(changes: Bounds & { beta: number }, count: number): Promise<Picture> {
    const result = await (prepared as Prepared).solve(changes);
    const [times, { edges, vertices = [] }] = [result.times ?? [0], result.graph];
    const pieces = new Float32Array(times.length * edges.length * count);
    // The page asks for a mesh whose interior nodes divide evenly among the pieces.
    const interior = (result.nodes - vertices.length) / edges.length;
    for (let at = 0, k = 0; k < times.length; k++) {
      for (let e = 0; e < edges.length; e++) {
        const first = k * result.nodes + vertices.length + e * interior;
        for (let i = 0; i < count; i++) pieces[at++] = result.state[first + Math.floor(((i + 0.5) / count) * interior)];
      }
    }
    const controls = result.controls.map((control) => ({
      id: String(vertices[result.vertexIndex(control.vertex)].id),
      values: "values" in control ? control.values : [control.value],
      states: times.map((_, k) => result.stateAt(control.vertex, k)),
    }));
    return transfer({ status: result.status, objective: result.objective, pieces, controls, times }, [pieces.buffer]);
  },

  solveSupply: (problem: SupplyProblem) => solve(problem),
};

export type Solver = typeof solver;
expose(solver);
