import { modes, pathGraph, simulate, solve } from "netpde";
import { readProblem } from "netpde/node";
import {
  plotControls,
  plotModes,
  plotNetwork,
  plotOutflow,
  plotQueues,
  plotRange,
  plotRouting,
  plotTimeline,
  plotVertices,
  report,
} from "netpde/plot";
import { SaxesParser } from "saxes";
import { expect, test } from "vitest";
import { casesIn, loadCase } from "./support/files.js";

const plotsOf = (result, options) =>
  (result.kind === "supply"
    ? [plotNetwork, plotQueues, plotOutflow, plotTimeline, ...(result.model ? [] : [plotRouting])]
    : [plotNetwork, plotControls, plotVertices, (own, given) => plotRange(own, { ...given, by: "vertex" })]
  ).map((plot) => plot(result, options));

/** Throws unless the picture is well-formed XML. */
function contentsOf(svg) {
  const [parser, tags, texts] = [new SaxesParser({ xmlns: true }), [], []];
  parser.on("opentag", (tag) => tags.push(tag));
  parser.on("text", (text) => texts.push(text));
  parser.write(svg).close();
  return { tags, texts };
}

const example = (name) => readProblem(`examples/${name}.json`);
const textOf = (svg) => contentsOf(svg).texts.join("|");

test.each([...casesIn("test/cases"), ...casesIn("examples")])(
  "the pictures of $name are sound SVG",
  async ({ path }) => {
    const problem = await readProblem(path);
    const result = await (problem.substance === "age" ? simulate(problem) : solve(problem));
    for (const svg of [undefined, { width: 340 }, { width: 200, height: 50 }].flatMap((size) =>
      plotsOf(result, size),
    )) {
      const { tags } = contentsOf(svg);
      expect(tags[0]).toMatchObject({ name: "svg", uri: "http://www.w3.org/2000/svg" });
      expect(tags.filter(({ name }) => name === "path" || name === "rect").length).toBeGreaterThan(1);
      expect(svg).not.toMatch(/NaN|undefined|Infinity/);
    }
  },
);

const [a, b] = ["<b>&\"'", "</svg>\u0001"];
const diffusion = { graph: { edges: [{ from: a, to: b }] }, controls: [a, b], target: 1, beta: 1 };
const arcs = [a, b].map((id) => ({ id, from: a, to: b, capacity: 1 }));

test.each([
  { kind: "elliptic", ...diffusion, units: { state: a } },
  { kind: "parabolic", ...diffusion, horizon: 1, steps: 3, units: { time: a } },
  {
    kind: "supply",
    model: "planned",
    network: { arcs },
    orders: [{ vertex: b, due: 1, quantity: 1 }],
    horizon: 2,
    steps: 2,
    objective: { kind: "cost", backlog: 1 },
    units: { amount: a },
  },
  { kind: "supply", network: { arcs }, inflow: { [a]: 1 }, horizon: 5, objective: { kind: "inventory" } },
])("users' text stays text for the kind $kind", async (problem) => {
  const [result, title] = [await solve(problem), "<script>alert(1)</script>"];
  for (const svg of plotsOf(result, { title })) {
    const { tags, texts } = contentsOf(svg);
    expect(tags.filter(({ name }) => name === "b" || name === "script")).toEqual([]);
    expect(texts.join()).toContain(title);
    expect(texts.join()).toContain(a);
  }
  expect(report(result, { title })).not.toMatch(/<script|<b>|\b(src|href)=/);
});

const rod = { kind: "parabolic", graph: pathGraph(2), controls: [0], beta: 1, horizon: 2, steps: 2 };

test.each([
  ["a formula", { target: "10*x+t" }],
  ["a function", { target: (_, x, t) => 10 * x + t }],
  [
    "samples with a schedule",
    { target: [0, 1], targetSchedule: [11, 12].map((value, k) => ({ until: k + 1, value })) },
  ],
  ["a sensor", { target: 5, sensors: [{ vertex: 2, target: [11, 12] }] }],
])("a vertex's curve stands beside its target from %s", async (_, given) => {
  const result = await solve({ ...rod, ...given });
  expect(textOf(plotVertices(result, { vertices: [2] }))).toMatch(/time 1\n2: \S+ for 11\|time 2\n2: \S+ for 12/);
});

test("the network is drawn at several steps, each beside a target that varies", async () => {
  const [varying, even] = await Promise.all(["x", 7].map((target) => solve({ ...rod, target })));
  expect(textOf(plotNetwork(varying, { steps: [0, 1] }))).toMatch(
    /State at time 1.*Target at time 1.*State at time 2.*Target at time 2/,
  );
  expect(textOf(plotNetwork(even))).toMatch(/\|target\|/);
  expect(textOf(plotNetwork(even))).not.toMatch(/Target at/);
  expect(textOf(plotNetwork(await solve({ ...rod, weight: 0 })))).not.toMatch(/target/i);
});

test("limits stand beside what they bound, and those that bind are marked", async () => {
  const wells = await solve(await example("groundwater"));
  expect(
    textOf(plotNetwork(wells))
      .match(/\w+(?=, limit binds)/g)
      .sort(),
  ).toEqual(["G5", "H4", "M4"]);
  expect(textOf(plotVertices(wells))).toMatch(/limit\|ruled out\|binds.*state \(m\)/s);
  expect(textOf(plotControls(await solve({ ...rod, target: 1, upper: 0.1 })))).toMatch(/bound\|at a bound/);
  expect(textOf(plotControls(await solve({ ...rod, target: 1, upper: 1e9 })))).toMatch(/far off this scale: 1e9/);
  const buffers = loadCase("seven-arcs-buffers");
  expect(textOf(plotQueues(await solve(buffers)))).toMatch(/buffer\|full/);
  const objective = { kind: "tracking", arcs: [7], demand: 3 };
  expect(textOf(plotOutflow(await solve({ ...loadCase("seven-arcs"), objective })))).toMatch(/demand.* for 3\|/s);
});

test("axes have the units of a cell and of water", async () => {
  const [cell, water] = await Promise.all(["neuron", "chlorine"].map(example));
  expect(report(await solve(cell))).toMatch(/time \(ms\).*state \(mV\).*\(nA\)/s);
  expect(report(await solve(water))).toMatch(/at the 7 taps.*time \(h\).*\(mg\/L\).*dose \(g\/s\)/s);
  // The slowest mode of a passive cell decays in Rm·Cm.
  expect(textOf(plotModes(await modes(cell, 2)))).toMatch(/Mode 0: 20 ms.*Mode 1/);
});

test("a timeline has the maintenance and what became of each order", async () => {
  const plan = await solve({
    ...{ kind: "supply", model: "planned", horizon: 6, steps: 6, units: { time: "h" } },
    network: {
      arcs: [{ id: "saw", from: "in", to: "out", capacity: 1, stock: 9, maintenance: { duration: 2, latest: 2 } }],
    },
    orders: [2, 5, 6].map((due) => ({ vertex: "out", due, quantity: due === 6 ? 5 : 1 })),
    objective: { kind: "cost", backlog: 1 },
  });
  const text = textOf(plotTimeline(plan));
  for (const told of [
    "maintenance from 0 h",
    "1 due at 2 h: late by 2 h",
    "1 due at 5 h: on time",
    "5 due at 6 h: 4 never arrive",
  ])
    expect(text).toContain(told);
});

test.each([
  ["Infeasible", { upper: 0, stateBounds: [{ vertices: [2], lower: 1 }] }],
  ["Stopped", { target: 1, solver: { maxIterations: 0 } }],
])("%s stands at the top of a report and on every picture", async (word, changes) => {
  const result = await solve({ ...rod, ...changes });
  for (const svg of plotsOf(result)) expect(textOf(svg)).toContain(word);
  expect(report(result)).toMatch(new RegExp(`</h1>\\n<p class="status bad"><strong>${word}`));
});

test("bad options are refused by name", async () => {
  const result = await solve(rod);
  expect(() => plotVertices(result, { vertices: [9] })).toThrow(/unknown vertex 9/);
  expect(() => plotVertices(result, { vertices: [] })).toThrow(/^vertices:/);
  expect(() => plotNetwork(result, { steps: [2] })).toThrow(/^step:/);
  expect(() => plotNetwork(result, { width: NaN })).toThrow(/^width:/);
  expect(() => plotRange(result, { by: "edge" })).toThrow(/^by:/);
  expect(() => plotModes(result)).toThrow(/^modes:/);
  expect(() => plotTimeline(result)).toThrow(/^result:/);
});

test.each([390, 800])("the names of arcs that cross keep apart at the width %i", async (width) => {
  const arcs = ["ac", "ad", "bc", "bd"].map((id) => ({ id, from: id[0], to: id[1], capacity: 1 }));
  const plan = await solve({
    kind: "supply",
    model: "planned",
    network: { arcs },
    inflow: { a: 1, b: 1 },
    horizon: 2,
    steps: 2,
    objective: { kind: "cost" },
  });
  const svg = plotNetwork(plan, { width });
  const [one, other] = ["ad", "bc"].map((id) =>
    new RegExp(`<text x="([^"]+)" y="([^"]+)"[^>]*>${id}<`).exec(svg).slice(1).map(Number),
  );
  // Two letters are about 14 pixels wide and 11 high.
  expect(Math.abs(one[0] - other[0]) > 14 || Math.abs(one[1] - other[1]) > 11).toBe(true);
});
