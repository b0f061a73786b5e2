// Files as other tools write them, which once gave a wrong network without a word. The right values can be read
// from the files, or are closed forms.
import { readdirSync } from "node:fs";
import { inspect, solve } from "netpde";
import { toGeoJson } from "netpde/formats";
import { readGraph, readProblem } from "netpde/node";
import { expect, test } from "vitest";
import { readJson, scratch } from "../support/files.js";
import { expectNear } from "../support/numbers.js";

const FOLDER = "test/faults/files";
const { write } = scratch();

async function solved(name, options) {
  const [given, said] = [readJson(`${FOLDER}/${name}.problem.json`), []];
  const graph = { ...given.graph, file: `${process.cwd()}/${FOLDER}/${given.graph.file}`, ...options };
  const result = await solve(
    await readProblem(write("p.json", { ...given, graph }), { onWarning: (w) => said.push(w) }),
  );
  return { result, said: [...said, ...result.warnings].join("\n") };
}

/** A file, its options, its vertices, edges, components and length, and a warning. */
const NETWORKS = [
  ["pipes_id_first.txt", {}, [4, 3, 1, 600]],
  ["skeleton.eswc", {}, [3, 2, 1, 100]],
  ["skeleton_comma.csv", {}, [3, 2, 1, 100]],
  ["skeleton_indexed.csv", {}, [3, 2, 1, 100]],
  ["skeleton_reordered.swc", {}, [3, 2, 1, 100], /order that the header names/],
  ["adjacency.csv", {}, [4, 3, 1, 3], /adjacency matrix/],
  ["roads.gr", {}, [3, 2, 1, 100]],
  ["nx_tuple.edgelist", {}, [4, 4, 1, 4]],
  ["nx_attrs.edgelist", {}, [3, 2, 1, 100]],
  ["vessel3d.graphml", { lengths: "coordinates" }, [2, 1, 1, 5]],
  ["depth.swc", { lengths: "coordinates" }, [3, 2, 1, 15]],
  ["crs_3824.geojson", {}, [2, 1, 1, 1017.5]],
  ["osmnx_old_crs.graphml", { lengths: "coordinates" }, [2, 1, 1, 717.0]],
  ["pgrouting.csv", {}, [2, 1, 1, 717], /"length_m"/],
  ["tee.geojson", {}, [4, 2, 2, 300], /touch in the middle.*joinInterior/],
  ["tee.geojson", { snap: 1 }, [4, 3, 1, 300]],
  ["tee.geojson", { joinInterior: true }, [4, 3, 1, 300]],
  ["antimeridian.geojson", {}, [3, 2, 1, 2129.7]],
  ["roads.tntp", {}, [3, 2, 1, 10]],
  ["nul_padding.inp", {}, [2, 1, 1, 100]],
  ["sewer.inp", {}, [2, 1, 1, 120]],
  ["wkt.csv", {}, [3, 2, 1, 100], /taken as planar/],
  ["pandapipes_pipe.csv", {}, [3, 1, 2, 0.4], /closed by "in_service"/],
  ["cytoscape.cyjs", {}, [3, 2, 1, 100.5]],
  ["lines.geojsonl", {}, [3, 2, 1, 1433.9]],
  ["lines.topojson", {}, [2, 1, 1, 5]],
  ["two_way.geojson", {}, [2, 2, 1, 200], /mergeReverse/],
  ["node_ids.geojson", {}, [3, 2, 1, 200], /"from" and "to" were not used.*columns.from/],
];

test.each(NETWORKS)("%s with %j", async (file, options, [vertices, edges, components, length], warning = /^/) => {
  const { graph, warnings } = await readGraph(`${FOLDER}/${file}`, options);
  expect(inspect(graph)).toMatchObject({ vertices, edges, components });
  expectNear(inspect(graph).totalLength, length, 1e-4);
  expect(warnings.join("\n")).toMatch(warning);
});

const FLUXES = [
  ["closed_valve", 0, /closed by its status/],
  ["closed_pipe", 0.01, /closed by its status/],
  ["in_service", 0, /closed by "in_service"/],
  ["float_edges", 0.5, /were read as "7"/],
  ["riser", 0.01, /above one another/],
  ["igraph_plain", 0.01, /^$/],
];

test.each(FLUXES)("%s has the flux %d", async (name, flux, warning) => {
  const { result, said } = await solved(name);
  expectNear(result.controls[0].flux, flux, 1e-12);
  expect(said).toMatch(warning);
});

test("a near miss names the snap that mends it", async () => {
  const snap = Number(/set snap to ([\d.e-]+)/.exec((await solved("near_miss")).said)[1]);
  expect(snap).toBeLessThan(1e-5);
  expectNear((await solved("near_miss", { snap })).result.stateAt(2), 1 / Math.cosh(2), 1e-6);
});

test("columns give a map's own ids", async () => {
  const { result } = await solved("node_ids_columns");
  expect(result.graph.vertices.map(({ id, x }) => [id, x - 500000])).toEqual([
    [1, 0],
    [2, 100],
    [3, 200],
  ]);
});

test("GeoJSON output keeps the coordinate system", async () => {
  expect(toGeoJson((await solved("two_way")).result).crs).toEqual(readJson(`${FOLDER}/two_way.geojson`).crs);
});

test("dead ends of two-way roads are named, and are leaves once merged", async () => {
  expect((await solved("two_way_leaves")).result.warnings.join()).toMatch(/2 more dead ends.*mergeReverse/);
  const { result } = await solved("two_way_leaves", { mergeReverse: true });
  expect([result.controls.length, result.warnings]).toEqual([3, []]);
});

test("every file is covered", () => {
  const covered = [...NETWORKS, ...FLUXES, ["near_miss"], ["node_ids_columns"], ["two_way_leaves"]].map(
    ([name]) => name.split(".")[0],
  );
  expect(readdirSync(FOLDER).filter((file) => !covered.includes(file.split(".")[0]))).toEqual([]);
});
