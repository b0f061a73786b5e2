// One network in every format: a 3-4-5 triangle with a tail of length 2.5.
export const POINTS = { 1: [0, 0], 2: [3, 0], 3: [3, 4], 4: [5.5, 4] };
export const EDGES = [
  [1, 2, 3],
  [2, 3, 4],
  [1, 3, 5],
  [3, 4, 2.5],
];

const lines = (...parts) => `${parts.flat().join("\n")}\n`;
const nodes = Object.entries(POINTS).map(([id, [x, y]]) => ({ id: Number(id), x, y }));
const links = EDGES.map(([source, target, length]) => ({ source, target, length }));
const pretty = (json) => JSON.stringify(json, null, 1);

export const SAMPLES = {
  "edges.csv": { text: lines("from,to,length", EDGES.map(String)) },
  "edges.tsv": {
    text: lines(
      "node1\tnode2\tdistance",
      EDGES.map((edge) => edge.join("\t")),
    ),
  },
  "edges.txt": {
    text: lines(
      "# from to length",
      EDGES.map((edge) => edge.join(" ")),
    ),
    options: { lengths: "values" },
  },
  "matrix.mtx": {
    text: lines(
      "%%MatrixMarket matrix coordinate real symmetric",
      "4 4 4",
      EDGES.map(([a, b, length]) => `${b} ${a} ${length}`),
    ),
    options: { lengths: "values" },
  },
  "networkx.json": { text: pretty({ directed: false, multigraph: false, nodes, links }) },
  "graphology.json": {
    text: pretty({
      nodes: nodes.map(({ id, ...attributes }) => ({ key: String(id), attributes })),
      edges: links.map(({ length, ...ends }) => ({ ...ends, attributes: { length } })),
    }),
  },
  "lines.geojson": {
    text: pretty({
      type: "FeatureCollection",
      crs: { type: "name", properties: { name: "EPSG:25832" } },
      features: EDGES.map(([a, b]) => ({
        type: "Feature",
        properties: {},
        geometry: { type: "LineString", coordinates: [POINTS[a], POINTS[b]] },
      })),
    }),
    firstId: 0,
  },
  "streets.graphml": {
    text: lines(
      '<?xml version="1.0"?>',
      '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
      '<key id="d0" for="edge" attr.name="length" attr.type="string"/>',
      '<graph edgedefault="undirected">',
      nodes.map(({ id }) => `<node id="${id}"/>`),
      EDGES.map(([a, b, length]) => `<edge source="${a}" target="${b}"><data key="d0">${length}</data></edge>`),
      "</graph></graphml>",
    ),
  },
  "water.inp": {
    text: lines(
      "[JUNCTIONS]",
      ";ID Elevation",
      nodes.map(({ id }) => ` ${id} 10`),
      "[PIPES]",
      EDGES.map((edge, e) => ` p${e} ${edge.join(" ")} 12 100 0 Open ;`),
      "[COORDINATES]",
      nodes.map(({ id, x, y }) => ` ${id} ${x} ${y}`),
      "[END]",
    ),
  },
  "named.txt": {
    text: lines(
      "pipe from to length",
      EDGES.map((edge, e) => `${e + 10} ${edge.join(" ")}`),
    ),
  },
  "networkx.edgelist": { text: lines(EDGES.map(([a, b, length]) => `${a} ${b} {'length': ${length}, 'kind': 'x'}`)) },
  "adjacency.csv": {
    text: lines(",1,2,3,4", "1,0,3,5,0", "2,3,0,4,0", "3,5,4,0,2.5", "4,0,0,2.5,0"),
    options: { lengths: "values" },
    edges: [0, 2, 1, 3].map((e) => EDGES[e]),
  },
  "shapes.csv": {
    text: lines(
      "name,WKT",
      EDGES.map(([a, b]) => `x,"LINESTRING (${POINTS[a].join(" ")}, ${POINTS[b].join(" ")})"`),
    ),
    firstId: 0,
  },
  "lines.geojsonl": {
    text: lines(
      EDGES.map(([a, b]) =>
        JSON.stringify({ type: "Feature", geometry: { type: "LineString", coordinates: [POINTS[a], POINTS[b]] } }),
      ),
    ),
    options: { geographic: false },
    firstId: 0,
  },
  "lines.topojson": {
    text: pretty({
      type: "Topology",
      transform: { scale: [0.5, 2], translate: [0, 0] },
      objects: {
        roads: { type: "GeometryCollection", geometries: EDGES.map((_, e) => ({ type: "LineString", arcs: [e] })) },
      },
      arcs: EDGES.map(([a, b]) =>
        [POINTS[a], POINTS[b].map((x, axis) => x - POINTS[a][axis])].map(([x, y]) => [2 * x, y / 2]),
      ),
    }),
    firstId: 0,
  },
  "cells.cyjs": {
    text: pretty({
      elements: {
        nodes: nodes.map(({ id, ...position }) => ({ data: { id }, position })),
        edges: links.map((data) => ({ data })),
      },
    }),
  },
  "sewer.inp": {
    text: lines(
      "[JUNCTIONS]",
      ";;Name Invert",
      "1 9",
      "2 8",
      "3 7",
      "[OUTFALLS]",
      "4 6 FREE",
      "[CONDUITS]",
      EDGES.map((edge, e) => `c${e} ${edge.join(" ")} 0.013 0 0`),
    ),
  },
  "roads_net.tntp": {
    text: lines(
      "<NUMBER OF LINKS> 4",
      "<END OF METADATA>",
      "~\tInit node\tTerm node\tCapacity\tLength\t;",
      EDGES.map(([a, b, length]) => `\t${a}\t${b}\t900\t${length}\t;`),
    ),
  },
  "roads.gr": {
    text: lines(
      "c roads",
      "p sp 4 4",
      EDGES.map((edge) => `a ${edge.join(" ")}`),
    ),
  },
  // A neuron is a tree.
  "cell.swc": {
    text: lines(
      "# id type x y z radius parent",
      nodes.map(({ id, x, y }) => `${id} 3 ${x} ${y} 0 0.5 ${id - 1 || -1}`),
    ),
    edges: EDGES.toSpliced(2, 1),
  },
};

/** Each edge as its lesser end, its greater end and its length. */
export const triples = ({ edges }, firstId = 1) =>
  edges.map(({ from, to, length }) => [...[from, to].map((end) => Number(end) + 1 - firstId).sort(), length]);
