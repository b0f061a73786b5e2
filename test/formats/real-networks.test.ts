import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { inspect, solve } from "netpde";
import { plotNetwork } from "netpde/plot";
import { readGraph } from "netpde/node";
import { describe, expect, test } from "vitest";
import { SHARED } from "../support/files.js";
import { expectNear } from "../support/numbers.js";

const folder = join(SHARED ?? "", "networks");
const sources = existsSync(folder) ? readFileSync(join(folder, "SOURCES.tsv"), "utf8").trim().split("\n") : [];
const networks = sources
  .slice(1)
  .map((line) => line.split("\t"))
  .map(([file, , , , vertices, edges, notes]) => ({ file, vertices: Number(vertices), edges: Number(edges), notes }))
  .filter(({ edges }) => edges > 0);

describe.skipIf(!SHARED)("real networks", () => {
  test.each(networks)("$file has its counts, and can be controlled", async ({ file, vertices, edges, notes }) => {
    const { graph, warnings } = await readGraph(join(folder, file), { keepClosed: true });
    const times = (words) => {
      const warning = warnings.find((text) => text.includes(words));
      return warning === undefined ? 0 : Number(/\((\d+) times/.exec(warning)?.[1] ?? 1);
    };
    const found = inspect(graph);
    expect(found.vertices + times("was contracted")).toBe(vertices);
    expect(found.edges + times("was contracted") + times("diagonal entry") + times("read as one edge")).toBe(edges);
    expect(found.components).toBe(Number(/components (\d+)/.exec(notes)[1]));
    const total = /sum ([\d.]+)/.exec(notes)?.[1];
    if (total) expectNear(found.totalLength, Number(total), 1e-6);

    // The state 1 solves the equation and meets the target, and control costs next to nothing.
    const reaction = (found.edges / found.totalLength) ** 2;
    const controls = [graph.edges[0].from, ...(found.leaves > 1 ? [{ all: "leaves" }] : [])];
    const problem = { kind: "elliptic", graph, controls, reaction, source: reaction, target: 1, beta: 1e-12 };
    const result = await solve({ ...problem, mesh: { intervals: 4 } });
    expect(result.status).toBe("optimal");
    expectNear(result.stateAt(graph.edges.at(-1).to), 1, 1e-6);
    expect(plotNetwork(result)).not.toMatch(/NaN/);
  });

  test("Minnesota takes its coordinates from a second file", async () => {
    const options = { coordinates: join(folder, "minnesota_coord.mtx"), lengths: "coordinates", geographic: true };
    const { graph } = await readGraph(join(folder, "minnesota.mtx"), options);
    expect(inspect(graph)).toMatchObject({ vertices: 2638, edges: 3299 });
  });
});
