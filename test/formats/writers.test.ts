import { solve } from "netpde";
import { parseGraph, parseResult, toCsv, toGeoJson } from "netpde/formats";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { loadCase } from "../support/files.js";
import { expectNear } from "../support/numbers.js";

const rows = (result) => Papa.parse(toCsv(result).trim(), { header: true }).data;
const ids = ["=1+1", '@a,"b"\nc', -3];
const graph = {
  vertices: ids.map((id, x) => ({ id, x, y: 0 })),
  edges: [0, 1].map((e) => ({ from: ids[e], to: ids[e + 1] })),
};
const problem = { kind: "elliptic", graph, controls: [-3], target: -1, beta: 2 };

test("CSV keeps ids as text and numbers as numbers", async () => {
  const table = rows(await solve(problem));
  expect(table.map(({ vertex }) => vertex)).toEqual(["'=1+1", `'${ids[1]}`, "-3"]);
  expectNear(
    table.map(({ state }) => Number(state)),
    [-0.5, -0.5, -0.5],
    1e-12,
  );
});

test("CSV has a row for each step", async () => {
  expect(rows(await solve(loadCase("l-shape-heat")))).toHaveLength(85 * 12);
  expect(rows(await solve(loadCase("seven-arcs")))).toHaveLength(7 * 21);
});

test("GeoJSON holds the network and its state", async () => {
  const json = toGeoJson(await solve(problem));
  expect(json.features.at(-1)).toMatchObject({ geometry: { coordinates: [2, 0] }, properties: { control: true } });
  expectNear(json.features[0].properties.stateMiddle, -0.5, 1e-12);
  expect(parseGraph(JSON.stringify(json), { geographic: false }).graph.edges).toHaveLength(2);
  const unplaced = await solve({ ...problem, graph: { edges: graph.edges } });
  expect(() => toGeoJson(unplaced)).toThrow(/needs coordinates/);
});

test("only results of a known version are read", async () => {
  const saved = (await solve(problem)).toJSON();
  expect(parseResult(JSON.stringify(saved))).toEqual(saved);
  expect(() => parseResult(JSON.stringify({ ...saved, version: 2 }))).toThrow(/version 2/);
  expect(() => parseResult(JSON.stringify(problem))).toThrow(/not a netpde result/);
});
