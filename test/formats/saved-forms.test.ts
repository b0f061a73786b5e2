// Files as editors and spreadsheets save them.
import { parseArcs, parseGraph, parseProblem } from "netpde/formats";
import { describe, expect, test } from "vitest";
import { loadCase } from "../support/files.js";
import { EDGES, SAMPLES, triples } from "./samples.js";

const SAVED = {
  "as text": (text) => text,
  "in UTF-8": (text) => Buffer.from(text),
  "with a byte-order mark": (text) => Buffer.from(`\ufeff${text}`),
  "in UTF-16LE": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "in UTF-16BE": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "in UTF-16 without a mark": (text) => Buffer.from(text, "utf16le"),
  "with CRLF": (text) => text.replaceAll("\n", "\r\n"),
  "with CR": (text) => text.replaceAll("\n", "\r"),
  "with blank lines": (text) => `\n${text.replaceAll("\n", "\n\n")}`,
  "with trailing spaces": (text) => text.replaceAll("\n", "  \n"),
  "padded with zeros": (text) => Buffer.from(text + "\0".repeat(999)),
  "without a last line break": (text) => text.trimEnd(),
};

describe.each(Object.entries(SAVED))("%s", (_, save) => {
  test.each(Object.entries(SAMPLES))("%s", (name, { text, options, edges = EDGES, firstId }) => {
    expect(triples(parseGraph(save(text), { name, ...options }).graph, firstId)).toEqual(edges);
    expect(triples(parseGraph(save(text), options).graph, firstId)).toEqual(edges);
  });

  test("a problem file", async () => {
    const problem = loadCase("tangle");
    expect((await parseProblem(save(JSON.stringify(problem, null, 1)))).problem).toEqual(problem);
  });

  test("an arc table", () => {
    const { arcs } = parseArcs(save("ID,From,To,Capacity,Buffer,Maintenance\nm,a,b,2.5,,4\nn,b,c,1,7,\n")).network;
    expect(arcs).toEqual([
      { id: "m", from: "a", to: "b", capacity: 2.5, maintenance: { duration: 4 } },
      { id: "n", from: "b", to: "c", capacity: 1, buffer: 7 },
    ]);
  });
});

const SPACED = ["edges.txt", "named.txt", "matrix.mtx", "cell.swc", "roads_net.tntp", "roads.gr"];
const CASED = [...SPACED, "edges.csv", "shapes.csv", "water.inp", "sewer.inp"];
const separated = (mark) => (text) =>
  text.replace(/^[^#%<].*/gm, (line) =>
    line
      .trim()
      .split(line.includes("\t") ? "\t" : " ")
      .join(mark),
  );

describe.each([
  ["with tabs", SPACED, separated("\t")],
  ["with commas", SPACED, separated(",")],
  ["with semicolons and decimal commas", SPACED, (text) => separated(";")(text).replace(/(\d)\.(\d)/g, "$1,$2")],
  ["with rows of empty cells", [...SPACED, "adjacency.csv", "shapes.csv"], (text) => text.replaceAll("\n", "\n,,,\n")],
  ["in upper case", CASED, (text) => text.toUpperCase()],
  ["in lower case", CASED, (text) => text.toLowerCase()],
  [
    "under a title",
    [...CASED, "adjacency.csv", "networkx.edgelist"],
    (text) => `Network of the north district\n${text}`,
  ],
])("%s", (_, names, save) => {
  test.each(names)("%s", (name) => {
    const { text, options, edges = EDGES, firstId } = SAMPLES[name];
    for (const own of [name, undefined])
      expect(triples(parseGraph(save(text), { name: own, ...options }).graph, firstId)).toEqual(edges);
  });
});

test.each(Object.entries(SAMPLES))(
  "%s is known by its contents under a wrong name",
  (_, { text, options, edges = EDGES, firstId }) => {
    expect(triples(parseGraph(text, { name: "export.dat", ...options }).graph, firstId)).toEqual(edges);
  },
);

const csv = SAMPLES["edges.csv"].text;
const read = (contents, options) => parseGraph(contents, { name: "edges.csv", ...options });

test.each([
  ["semicolons and decimal commas", csv.replaceAll(",", ";").replace(".", ",")],
  ["quoted decimal commas", csv.replace("2.5", '"2,5"')],
  ["a separator line", `sep=;\n${csv.replaceAll(",", ";")}`],
  ["case, spaces and a unit in the header", csv.replace("from,to,length", " FROM , To,Length (m) ")],
  ["a title above the header", `Pipes of the north district,,\n,,\n${csv}`],
  ["rows of empty cells", csv.replaceAll("\n", "\n,,\n")],
  ["every cell quoted", csv.replace(/[^,\n]+/g, '"$&"')],
  ["an index column", csv.replace(/^(?=.)/gm, "0,").replace("0,", ",")],
  ["ids that became floats", csv.replace(/^(\d),(\d)/gm, "$1.0,$2.0")],
])("a table with %s", (_, text) => {
  expect(triples(read(text).graph)).toEqual(EDGES);
});

test("a code page is reported, and can be set", () => {
  const bytes = Buffer.from("from,to,length\nM\xfchle,\x80,1\n", "latin1");
  const { graph, warnings } = read(bytes);
  expect(graph.edges).toEqual([{ from: "Mühle", to: "€", length: 1 }]);
  expect(warnings.join()).toMatch(/Windows-1252/);
  expect(read(bytes, { encoding: "windows-1251" }).graph.edges[0].from).toBe("Mьhle");
});

test("an ambiguous number is refused until the decimal mark is set", () => {
  const text = 'from,to,length\na,b,"1,250"\n';
  expect(() => read(text)).toThrow(/line 2: "1,250".*Set decimal/);
  expect([".", ","].map((decimal) => read(text, { decimal }).graph.edges[0].length)).toEqual([1250, 1.25]);
});

test.each([
  ["an unquoted decimal comma", csv.replace("2.5", "2,5"), /line 5: this row has 4 cells/],
  ["a missing length", csv.replace("2.5", ""), /line 5: the length is missing/],
  ["a unit in a cell", csv.replace("2.5", "2.5 km"), /line 5: .*"2.5 km"/],
  ["a negative length", csv.replace("2.5", "-2.5"), /line 5: .*-2.5/],
  ["an open quotation mark", csv.replace("2,3,4", '"2,3,4'), /line 3: a quotation mark/],
  ["a row of totals", `${csv}Total,,14.5\n`, /line 6: the "to" vertex is missing/],
  ["an unknown header", csv.replace("from,to", "von,nach"), /"von".*columns.from/],
  ["no rows", "from,to\n", /no edges/],
  ["a spreadsheet's bytes", Uint8Array.of(0x50, 0x4b, 3, 4), /save it as CSV/],
])("%s is named", (_, text, message) => {
  expect(() => read(text)).toThrow(message);
});

test.each([
  ['{"kind": "elliptic",\n"beta": 1,\n}', /line 3: this is not valid JSON/],
  ['{"beta": 1,\n"beta": 2}', /line 2: the key "beta" is given twice/],
  ['{"version": 2}', /version 2/],
])("the problem file %j is refused", (text, message) => expect(parseProblem(text)).rejects.toThrow(message));

test("ids that differ by a slip of typing are reported", async () => {
  expect(read("from,to,length\nWell,a,1\nWELL,b,1\n").warnings.join()).toMatch(/look alike.*"WELL" and "Well"/);
  const text = JSON.stringify(loadCase("seven-arcs"));
  expect((await parseProblem(text)).warnings).toEqual([]);
  expect((await parseProblem(text.replace('"to":"a"', '"to":"a "'))).warnings.join()).toMatch(/"a " and "a"/);
});
