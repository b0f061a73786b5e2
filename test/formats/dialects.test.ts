// Each format's other ways to say a thing, on small files.
import { inspect, solve } from "netpde";
import { parseArcs, parseGraph } from "netpde/formats";
import { describe, expect, test } from "vitest";

const said = ({ warnings }) => warnings.join("\n");
const ids = ({ graph }) => graph.edges.map(({ id }) => id);
const links = ({ graph }) => graph.edges.map(({ from, to, length }) => [from, to, length].join(" ").trim());

describe("what is closed", () => {
  const PIPES = ["1", "2", "10", "11x", "a", "ab", "b"];
  const model = (more, status = "Open") =>
    parseGraph(
      `[JUNCTIONS]\nA\nB\nC\n[PIPES]\n${PIPES.map((id) => `${id} A B 5 1 1 ${id === "b" ? status : ""}`).join("\n")}\n${more}`,
    );

  test.each([
    ["2 10 CLOSED", ["2", "10"]],
    ["10 20 closed", ["10", "11x"]],
    ["a az Closed", ["a", "ab"]],
    ["1 99 Closed\n2 Open", ["1", "10", "11x"]],
    ["1 0", []],
  ])("EPANET's status %j closes %j", (status, closed) => {
    expect(ids(model(`[STATUS]\n${status}`))).toEqual(PIPES.filter((id) => !closed.includes(id)));
  });

  test("a status reopens a pipe, and leaves a check valve alone", () => {
    expect(ids(model("", "Closed"))).not.toContain("b");
    expect(ids(model("[STATUS]\nb OPEN", "Closed"))).toContain("b");
    expect(ids(model("[STATUS]\nb z CLOSED", "CV"))).toContain("b");
  });

  test.each([
    ["[PUMPS]\nq B C HEAD h", 1],
    ["[PUMPS]\nq B C HEAD h SPEED 0", 2],
    ["[PUMPS]\nq B C HEAD h\n[STATUS]\nq 0.0", 2],
    ["[PUMPS]\nq B C SPEED 0\n[STATUS]\nq 1.2", 1],
    ["[VALVES]\nq B C 9 PRV 0\n[STATUS]\nq 0", 1],
    ["[VALVES]\nq B C 9 PRV 0\n[STAT]\nq closed", 2],
  ])("%j leaves %d components", (more, components) => {
    expect(inspect(model(more).graph).components).toBe(components);
  });

  test("a SWMM pump that is off does not conduct, and names have no case", () => {
    const text = (status) =>
      `[JUNCTIONS]\nJ1\n[STORAGE]\nS\n[DIVIDERS]\nD\n[OUTFALLS]\nO\n[CONDUITS]\nc j1 s 7\n[WEIRS]\nw D O\n[PUMPS]\np S D * ${status}`;
    expect(["ON", "OFF"].map((status) => inspect(parseGraph(text(status)).graph).components)).toEqual([1, 2]);
    expect(links(parseGraph(text("OFF")))).toEqual(["J1 S 7"]);
  });

  test.each([
    ["in_service", "TRUE", "FALSE"],
    ["in_service", "WAHR", "FALSCH"],
    ["Status", "Open", "Closed"],
    ["br_status", "1.0", "0.0"],
    ["lifecycles", "In Service", "Abandoned"],
    ["is_closed", "no", "yes"],
    ["out_of_ser", "", "1"],
  ])("the column or attribute %s: %j and %j", (name, open, closed) => {
    const edges = [
      ["a", "b", open],
      ["b", "c", closed],
    ];
    for (const text of [
      `from,to,length,${name}\n${edges.map(([a, b, state]) => [a, b, 2, state]).join("\n")}`,
      JSON.stringify({ links: edges.map(([source, target, state]) => ({ source, target, length: 2, [name]: state })) }),
    ]) {
      expect(links(parseGraph(text))).toEqual(["a b 2"]);
      expect(inspect(parseGraph(text).graph).isolatedVertices).toEqual(["c"]);
      expect(links(parseGraph(text, { keepClosed: true }))).toEqual(["a b 2", "b c 2"]);
    }
  });

  test("an unknown state is kept with a warning, and a machine out of service has no capacity", () => {
    expect(said(parseGraph("from,to,status\na,b,proposed"))).toMatch(/neither open nor closed.*"proposed" in line 2/);
    expect(parseArcs("from,to,capacity,enabled\na,b,4,no").network.arcs[0].capacity).toBe(0);
  });
});

describe("columns", () => {
  test.each([
    ["from_node_,to_node_id,length_met\na,b,7", {}],
    ["FROM_JUNCT;TO_JUNCTIO;Shape_Leng\na;b;7", {}],
    ["u,v,measured_l\na,b,7", { columns: { length: "measured_length" } }],
    ["# id source target dist\n9 a b 7", {}],
    ["from to length (m)\na b 7", {}],
    ["9 a b 7", { columns: { from: 2, to: 3, length: 4 } }],
    ["nr von nach m\n9 a b 7", { columns: { from: "von", to: "nach", length: "m" } }],
    ["a,b,{'length': np.float64(7.0), 'name': 'x, y'}", {}],
    ['from,to,geometry\na,b,"LINESTRING (0 0, 0 7)"', {}],
  ])("%j with %j", (text, options) => expect(links(parseGraph(text, options))).toEqual(["a b 7"]));

  test.each([
    ["10,1,2,100\n11,2,3,200", "a.csv"],
    ["1,2\n2,3", "a.csv"],
    ["von nach\nHof Mühle", "a.txt"],
    ["nr von nach m\n10 1 2 100\n11 2 3 200", "a.txt"],
  ])("%j has no known header, and says so", (text, name) => {
    expect(said(parseGraph(text, { name }))).toMatch(/No header.*columns.from/);
  });

  test("three edges with a value each are no matrix", () => {
    expect(parseGraph("0 1 5\n1 2 6\n2 0 7").format).toBe("edgelist");
    expect(links(parseGraph("0 1 0\n0 0 1\n0 0 0"))).toEqual(["0 1", "1 2"]);
  });

  test.each([
    ["# n parent x y z r type\n1 -1 0 0 0 1 1\n2 1 2 3 6 1 3"],
    ["PointNo;Label;X;Y;Z;Radius;Parent\n1;1;0;0;0;0,5;-1\n2;3;2;3;6;0,5;1"],
    ['"node_id","parent_id","x","y","z"\n1,,0,0,0\n2,1.0,2,3,6'],
    ["1 1 0 0 0 1 0\n2 3 2 3 6 1 1"],
    ["2 3 2 3 6 1 1\n1.0 1.0 0 0 0 1 -1.0"],
  ])("the skeleton %j", (text) => expect(links(parseGraph(text))).toEqual(["1 2 7"]));
});

describe("road collections", () => {
  test.each([
    "<NUMBER OF NODES> 2\n<END OF METADATA>\n1 2 900 7 1 0.15 4 0 0 1 ;",
    "<NUMBER OF LINKS> 1\t\t\n<END OF METADATA>\n~from  to  capacity  length  ftime(min)\n1     2   9e2   7.0   3;",
    "<END OF METADATA>\n~ Tail\tHead\tCapacity (veh/h)\tLength (ft)\t;\n~ a note\n\t1\t2\t900\t7\t;",
    "<END OF METADATA>\n~\tinit_node\tterm_node\tlength\tcapacity\t;\n\t1\t2\t7\t900\t;",
    "t name\np sp 2 1\nn 1\nc note\na 1 2 7",
  ])("%j", (text) => expect(links(parseGraph(text))).toEqual(["1 2 7"]));

  test("capacities are not lengths, and a cut file is refused", () => {
    expect(links(parseGraph("p max 2 1\nn 1 s\nn 2 t\na 1 2 9"))).toEqual(["1 2"]);
    expect(links(parseGraph("p edge 2 1\ne 1 2"))).toEqual(["1 2"]);
    expect(() => parseGraph("p sp 3 2\na 1 2 9")).toThrow(/line 1: .*cut short/);
    expect(() => parseGraph("<NUMBER OF ZONES> 2\nOrigin 1\n2 : 5;")).toThrow(/table of trips/);
  });

  test.each([
    ["p sp 2 1\na 1 2 7", "p aux sp co 2\nv 1 -73500000 41000000\nv 2 -73000000 41000000"],
    ["<END OF METADATA>\n1 2 9 7 ;", "Node\tX\tY\t;\n1\t-73.5\t41\t;\n2\t-73\t41\t;"],
  ])("%j takes its coordinates from a second file", (text, coordinates) => {
    expect(parseGraph(text, { coordinates, geographic: true }).graph.vertices[0]).toEqual({ id: 1, x: -73.5, y: 41 });
  });
});

describe("names", () => {
  const named = (...names) =>
    parseGraph(
      JSON.stringify({
        nodes: names.map((label, i) => ({ id: `n${i}`, label })),
        links: [{ source: "n0", target: "n1" }],
      }),
    );

  test("a name that could mean two vertices gets a word", () => {
    expect(said(named("n1", "b"))).toMatch(/also another vertex's id.*"n1"/);
    expect(said(named("a", "a", "c"))).toMatch(/Several vertices have one name.*"a"/);
    expect(named("a", "a", "c").graph.vertices.map(({ aliases }) => aliases)).toEqual([undefined, undefined, ["c"]]);
  });

  test.each([
    '<graphml xmlns:y="y"><graph><node id="0"><data key="g"><y:NodeLabel>well</y:NodeLabel></data></node><edge source="0" target="1"/></graph></graphml>',
    '[{"group":"nodes","data":{"id":"0","name":"well"}},{"data":{"id":"1"}},{"data":{"source":"0","target":"1"}}]',
    '[{"type":"LineString","coordinates":[[0,0],[900,0]]},{"type":"Feature","properties":{"Name":"well"},"geometry":{"type":"Point","coordinates":[0,0]}}]',
  ])("the name in %s finds its vertex", async (text) => {
    const result = await solve({ kind: "elliptic", graph: parseGraph(text).graph, controls: ["well"], beta: 1 });
    expect(result.vertexIndex("well")).toBe(result.vertexIndex(0));
  });
});

test.each([
  ["\0\0\x27\x0a\0\0", /Shapefile.*ogr2ogr/],
  [`\x03\x7c\x01\x05${"\0".repeat(40)}`, /table of a Shapefile/],
  ["PK\x03\x04....roads.shp", /zipped Shapefile/],
  ["SQLite format 3\0", /GeoPackage.*ogr2ogr/],
  ["PK\x03\x04....[Content_Types].xml", /Excel workbook.*save it as CSV/],
  ["\xd0\xcf\x11\xe0", /Excel workbook/],
  ["graph [\n node [ id 1 ]\n]", /GML/],
  ["*Vertices 2\n*Edges\n1 2", /Pajek/],
  ["digraph G {\n a -> b\n}", /Graphviz/],
  ['<?xml version="1.0"?><kml/>', /KML/],
  ['[{"CXVersion":"2.0"}]', /CX/],
  [`geom\n0102000020E6100000${"0".repeat(40)}`, /line 2: .*ST_AsEWKT/],
  ['{"type":"Topology","objects":{"r":{"type":"LineString","arcs":[3]}},"arcs":[]}', /"r" names arcs/],
  ['{"type":"Feature"}\n{"type":Feature}', /line 2: this is not valid JSON/],
])("%j is refused by name", (bytes, message) => {
  expect(() => parseGraph(Buffer.from(bytes, "latin1"))).toThrow(message);
});
