import { inspect, solve } from "netpde";
import { parseGraph } from "netpde/formats";
import { describe, expect, test } from "vitest";
import { expectNear, valuesOf } from "../support/numbers.js";
import { SAMPLES } from "./samples.js";

const lengths = ({ graph }) => graph.edges.map(({ length }) => length);
const said = ({ warnings }) => warnings.join("\n");

describe("tables", () => {
  test("columns give ids, coefficients and coordinates", () => {
    const text = "pipe,u,v,km,k,reaction,x1,y1,x2,y2\nP1,007,b,2,0.5,,0,1,2,3\n";
    expect(parseGraph(text, { columns: { length: "km", diffusion: "k" } }).graph).toEqual({
      edges: [{ id: "P1", from: "007", to: "b", length: 2, diffusion: 0.5 }],
      vertices: [
        { id: "007", x: 0, y: 1 },
        { id: "b", x: 2, y: 3 },
      ],
    });
  });

  test("two-way roads are kept with a warning, or merged by an option", () => {
    const text = "from,to,length\na,b,2\nb,a,2\nb,a,3\na,b,2\n";
    expect(said(parseGraph(text))).toMatch(/mergeReverse/);
    expect(lengths(parseGraph(text))).toEqual([2, 2, 3, 2]);
    expect(lengths(parseGraph(text, { mergeReverse: true })).sort()).toEqual([2, 2, 3]);
  });

  test("only the largest component may be kept", () => {
    const read = parseGraph("x y\na b\nb c\n", { largestComponent: true });
    expect(read.graph.vertices.map(({ id }) => id)).toEqual(["a", "b", "c"]);
    expect(said(read)).toMatch(/drops 2 of the vertices and 1 of the edges/);
  });
});

test.each(["edges.csv", "networkx.json", "graphology.json", "streets.graphml"])(
  "a weight in %s is a length only on request",
  (name) => {
    const text = SAMPLES[name].text.replaceAll("length", "weight");
    expect(inspect(parseGraph(text).graph).totalLength).toBe(4);
    expect(said(parseGraph(text))).toMatch(/"weight" was not taken for a length/);
    expect(lengths(parseGraph(text, { columns: { length: "weight" } }))).toEqual([3, 4, 5, 2.5]);
  },
);

describe("GeoJSON", () => {
  const multiLine = (...lines) =>
    JSON.stringify({
      type: "MultiLineString",
      coordinates: lines.map((line) => line.split(" ").map((point) => point.split(",").map(Number))),
    });
  const planar = (text, options) => parseGraph(text, { geographic: false, ...options });

  test("longitude and latitude give geodesic lengths on WGS 84", () => {
    // A degree of the equator, and the quarter meridian.
    const [degree, meridian] = lengths(parseGraph(multiLine("0,0 0.5,0 1,0", "0,0 0,90")));
    expectNear(degree, (6378137 * Math.PI) / 180, 1e-12);
    expectNear(meridian, 10001965.729, 1e-9);
  });

  test("a closed line is a loop with its whole length", () => {
    expect(inspect(planar(multiLine("0,0 3,0 3,4 0,0")).graph)).toMatchObject({ loops: 1, totalLength: 12 });
  });

  test("snapping joins ends that nearly meet", () => {
    const text = multiLine("0,0 10,0", "10,0.01 10,5");
    expect([0.001, 0.1].map((snap) => inspect(planar(text, { snap }).graph).components)).toEqual([2, 1]);
  });

  test("lines are joined at shared interior points on request", () => {
    const text = multiLine("0,0 1,0 3,0", "1,-4 1,0 1,5");
    expect(lengths(planar(text))).toEqual([3, 9]);
    expect(lengths(planar(text, { joinInterior: true }))).toEqual([1, 2, 4, 5]);
  });
});

test.each([
  ["a pump", SAMPLES["water.inp"].text.replace("[PIPES]", "[RESERVOIRS]\n5 9\n[PUMPS]\nq 5 4 HEAD 1\n[PIPES]")],
  ["coincident points", `${SAMPLES["cell.swc"].text}5 3 5.5 4 0 1 4\n`],
  ["a length of 0", `${SAMPLES["edges.csv"].text}4,5,0\n`],
])("%s: the link is contracted, and either id finds the vertex", async (_, text) => {
  const read = parseGraph(text);
  expect(said(read)).toMatch(/contracted/);
  expect(inspect(read.graph).vertices).toBe(4);
  const result = await solve({ kind: "elliptic", graph: read.graph, controls: [5], target: 1, beta: 1 });
  const total = inspect(read.graph).totalLength;
  expectNear([...valuesOf(result), result.stateAt(4)], Array(2).fill(total / (total + 1)), 1e-12);
});

test.each([
  ["pattern symmetric", ["2 1", "3 2"]],
  ["pattern general", ["2 1", "1 2", "2 3", "3 3"]],
  ["integer skew-symmetric", ["2 1 -4", "3 2 7"]],
  ["real general", ["1 2 1.5e0", "3 2 -1D2"]],
  ["complex hermitian", ["1 1 1 0", "2 1 0 1", "3 2 1 1"]],
])("a Matrix Market file that is %s gives one edge of length 1 a pair", (form, entries) => {
  const text = [`%%MatrixMarket matrix coordinate ${form}`, "% note", `4 4 ${entries.length}`, ...entries].join("\n");
  const coordinates = "%%MatrixMarket matrix array real general\n4 2\n1\n2\n3\n4\n5\n6\n7\n8\n";
  const { graph } = parseGraph(text, { coordinates });
  expect(inspect(graph)).toMatchObject({ vertices: 4, edges: 2, totalLength: 2, isolatedVertices: [4] });
  expect(graph.vertices[1]).toEqual({ id: 2, x: 2, y: 6 });
  expect(() => parseGraph(text.replace(/\n.*$/, ""))).toThrow(/line 3: .*cut short/);
});

test("d3's links go by position, and its names find the vertices", () => {
  const json = { nodes: [{ name: "Ada" }, { name: "Bo" }], links: [{ source: 1, target: 0, value: 9 }] };
  expect(parseGraph(JSON.stringify(json)).graph).toEqual({
    edges: [{ from: 1, to: 0 }],
    vertices: [
      { id: 0, aliases: ["Ada"] },
      { id: 1, aliases: ["Bo"] },
    ],
  });
});

test("yEd's shapes give coordinates, and a key's default holds", () => {
  const shape = '<data key="g"><y:ShapeNode><y:Geometry x="10" y="20" width="4" height="6"/></y:ShapeNode></data>';
  const { graph } = parseGraph(`<graphml xmlns:y="y"><key id="g" for="node" yfiles.type="nodegraphics"/>
    <key id="l" for="edge" attr.name="length"><default>7</default></key>
    <graph><node id="a&amp;b">${shape}</node><edge source="a&amp;b" target="a&amp;b"/></graph></graphml>`);
  expect(graph).toEqual({ vertices: [{ id: "a&b", x: 12, y: -23 }], edges: [{ from: "a&b", to: "a&b", length: 7 }] });
});
