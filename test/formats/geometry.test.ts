import { readFileSync } from "node:fs";
import { inspect, solve } from "netpde";
import { parseGraph, toGeoJson } from "netpde/formats";
import { describe, expect, test } from "vitest";
import { outputOf } from "../support/files.js";
import { expectNear, range } from "../support/numbers.js";
import { dice } from "../support/random.js";

const pointsOf = (line) =>
  typeof line === "string" ? line.split(" ").map((point) => point.split(",").map(Number)) : line;
const map = (lines, { properties = [], ...more } = {}) =>
  JSON.stringify({
    type: "FeatureCollection",
    ...more,
    features: lines.map((line, i) => ({
      properties: properties[i],
      geometry: { type: "LineString", coordinates: pointsOf(line) },
    })),
  });
const planar = (lines, options, more) => parseGraph(map(lines, more), { geographic: false, ...options });
const said = ({ warnings }) => warnings.join("\n");
const lengths = ({ graph }) => graph.edges.map(({ length }) => length);
const components = ({ graph }) => inspect(graph).components;

describe("coordinate systems", () => {
  const inSystem = (name) => parseGraph(map(["0,0 1,0"], { crs: { type: "name", properties: { name } } }));

  test.each([
    ["EPSG:4978", false],
    ["EPSG:4087", false],
    ["EPSG:25832", false],
    ['PROJCS["UTM",GEOGCS["WGS 84",AUTHORITY["EPSG","4326"]]]', false],
    ["+proj=utm +zone=32 +datum=WGS84", false],
    ["EPSG:9057", true],
    ["ESRI:104199", true],
    ["EPSG:4326+5773", true],
    ["urn:ogc:def:crs:EPSG:6.6:4258", true],
    ["http://www.opengis.net/def/crs/EPSG/0/6706", true],
    ["urn:ogc:def:crs:OGC:1.3:CRS27", true],
    ["+init=epsg:4269", true],
    ['GEOGCRS["ETRS89"]', true],
  ])("%s is geographic: %s", (name, geographic) => {
    expectNear(lengths(inSystem(name)), [geographic ? (6378137 * Math.PI) / 180 : 1], 1e-12);
  });

  test("grads are refused", () => expect(() => inSystem("EPSG:4807")).toThrow(/not degrees/));

  test("the list has every code that it was made with, and no projected one", async () => {
    const source = `
import json, sys
from pyproj import CRS
from pyproj.database import get_codes
print(json.dumps([get_codes("EPSG", kind) for kind in ["GEOGRAPHIC_2D_CRS", "PROJECTED_CRS"]]))`;
    const [geographic, projected] = JSON.parse(await outputOf("python3", ["-c", source]));
    const runs = readFileSync("ts/formats/network/crs-codes.ts", "utf8")
      .match(/\d+(-\d+)?/g)
      .map((run) => run.split("-").map(Number));
    const isListed = (code) => runs.some(([first, last = first]) => code >= first && code <= last);
    // Codes from 10,000 up may be newer than the list.
    expect(geographic.filter((code) => code < 10_000 && !isListed(code))).toEqual([]);
    expect(projected.filter(isListed)).toEqual([]);
  });

  test.each([
    ['geom\n"SRID=4326;LINESTRING(0 0,1 0)"', 111319.49],
    ['geom\n"SRID=25832;LINESTRING(0 0 0,3 0 4)"', 5],
    ["wkt_geom\tid\nLineStringZ (0 0 0, 3 0 4)\t7", 5],
    ['WKT\n"LINESTRING M (0 0 0,3 0 4)"', 3],
    ['WKT\n"MULTILINESTRING ((0 0,0.001 0))"', 111.31949],
    [
      '{"spatialReference":{"wkid":4326},"features":[{"attributes":{},"geometry":{"paths":[[[0,0],[1,0]]]}}]}',
      111319.49,
    ],
    ['\x1e{"type":"LineString",\n"coordinates":[[0,0],[1,0]]}\n', 111319.49],
  ])("%j is %d long", (text, length) => expectNear(lengths(parseGraph(text)), [length], 1e-7));
});

describe("heights", () => {
  const bridge = (z) => ["0,0,0 100,0,0", `100,0,${z} 100,100,${z}`];

  test("a bridge is no junction, but a drop in a manhole is", () => {
    expect([6, 0.2].map((z) => components(planar(bridge(z))))).toEqual([2, 1]);
    expect(said(planar(bridge(0.2)))).toMatch(/heights to true/);
    expect(components(planar(bridge(0.2), { heights: true }))).toBe(2);
    expect([{ heights: false }, { snap: 7 }].map((options) => components(planar(bridge(6), options)))).toEqual([1, 1]);
  });

  test("a table's and a node's z count, and the output keeps them", async () => {
    const table = parseGraph("u,v,x1,y1,z1,x2,y2,z2\na,b,0,0,0,200,300,600", { lengths: "coordinates" });
    const nodes = [
      { id: 0, pos: [0, 0, 0] },
      { id: 1, pos: [200, 300, 600] },
    ];
    const linked = parseGraph(JSON.stringify({ nodes, links: [{ source: 0, target: 1 }] }), { lengths: "coordinates" });
    expectNear([table, linked].map(lengths), [700, 700], 1e-15);
    const result = await solve({ kind: "elliptic", graph: table.graph, controls: ["a"], beta: 1 });
    expect(toGeoJson(result).features[0].geometry.coordinates).toEqual(nodes.map(({ pos }) => pos));
  });
});

describe("lines that meet", () => {
  test("a clean map has no warning", () => {
    expect(planar(["0,0 50,1 100,0", "100,0 100,100", "100,0 100.1,0", "100.1,0 200,0"]).warnings).toEqual([]);
  });

  test("a crossing at a shared point names joinInterior", () => {
    expect(said(planar(["0,0 1,0 3,0", "1,-4 1,0 1,5"]))).toMatch(/joinInterior/);
  });

  test("a length in the file is shared among the parts of a line", () => {
    const read = planar(
      ["0,0 100,0", "25,0 25,9"],
      { snap: 1, columns: { length: "m" } },
      { properties: [{ m: 8 }, { m: 3 }] },
    );
    expect(lengths(read)).toEqual([2, 6, 3]);
  });

  test.each(range(30))(
    "branches that stop just short are joined by the snap that the warning gives, seed %i",
    (seed) => {
      const { between } = dice(seed);
      const geographic = seed % 3 === 0;
      const [size, turn] = [geographic ? 1e-3 : 10 ** between(-6, 6), between(0, 6)];
      const origin = geographic ? [between(-170, 170), between(-60, 60)] : [size * 1e4, -size * 1e3];
      const at = (x, y) => [
        origin[0] + size * (x * Math.cos(turn) - y * Math.sin(turn)),
        origin[1] + size * (x * Math.sin(turn) + y * Math.cos(turn)),
      ];
      const branches = range(5).map((i) => [at(i + 0.5, 1), at(i + 0.5, between(1e-4, 2e-3))]);
      const text = map([[at(0, 0), at(2, 0), at(5, 0)], ...branches]);
      const apart = parseGraph(text, { geographic });
      const joined = parseGraph(text, { geographic, snap: Number(/set snap to ([\d.e+-]+)/.exec(said(apart))[1]) });
      expect([apart, joined].map(components)).toEqual([6, 1]);
      expect(joined.graph.edges.length).toBe(11);
      expectNear(inspect(joined.graph).totalLength, inspect(apart.graph).totalLength, 1e-6);
    },
  );

  test("lines with ids may be drawn backwards", () => {
    const properties = [
      { u: "a", v: "b" },
      { u: "b", v: "c" },
    ];
    const { graph } = planar(["1,0 0,0", "3,0 1,0"], { columns: { from: "u", to: "v" } }, { properties });
    expect(graph.vertices.map(({ id, x }) => id + x)).toEqual(["a0", "b1", "c3"]);
  });
});

test.each([
  ["loops in a table", "u,v,length\n1,1,5\n1,1,5\n1,2,3"],
  ["a loop on a map", map(["0,0 300,0 300,400 0,0", "0,0 300,400 300,0 0,0", "0,0 -900,0"])],
  ["a line drawn twice", map(["0,0 300,0", "0,0 300,0", "0,0 -900,0"])],
  [
    "undirected GraphML",
    '<graphml><graph edgedefault="undirected"><edge source="a" target="b"/><edge source="b" target="a"/><edge source="b" target="c"/></graph></graphml>',
  ],
  ["EPANET", "[JUNCTIONS]\na\nb\n[PIPES]\np a b 5\nq b a 5\nr a b 9"],
  ["DIMACS", "p sp 3 3\na 1 2 5\na 2 1 5\na 2 3 1"],
])("two-way duplicates: %s", (_, text) => {
  expect(said(parseGraph(text))).toMatch(/1 edge repeats.*mergeReverse/);
  expect(parseGraph(text, { mergeReverse: true }).graph.edges.length).toBe(2);
});

test("nearest refuses a point that is far from the network, and warns of one beside it", async () => {
  const { graph } = parseGraph(map(["8,50 8.1,50", "8.1,50 8.1,50.1"]));
  const near = (x, y) => solve({ kind: "elliptic", graph, controls: [{ nearest: { x, y } }], beta: 1 });
  await expect(near(50, 8)).rejects.toMatchObject({
    path: "controls[0].nearest",
    message: expect.stringMatching(/far from.*8 to 8.1/),
  });
  expect((await near(8.15, 50)).warnings.join()).toMatch(/Vertex 1 was taken/);
  expect(await near(8.09, 50.08)).toMatchObject({ controls: [{ vertex: 2 }], warnings: [] });
});
