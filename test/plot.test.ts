import { solve } from "netpde";
import { plotControls, plotNetwork, plotOutflow, plotQueues, plotRouting, report } from "netpde/plot";
import { SaxesParser } from "saxes";
import { expect, test } from "vitest";
import { casesIn } from "./support/files.js";

const plotsOf = (result, options) =>
  (result.kind === "supply" ? [plotNetwork, plotQueues, plotOutflow, plotRouting] : [plotNetwork, plotControls]).map(
    (plot) => plot(result, options),
  );

/** Throws unless the picture is well-formed XML. */
function contentsOf(svg) {
  const [parser, tags, texts] = [new SaxesParser({ xmlns: true }), [], []];
  parser.on("opentag", (tag) => tags.push(tag));
  parser.on("text", (text) => texts.push(text));
  parser.write(svg).close();
  return { tags, texts };
}

test.each(casesIn("test/cases"))("the pictures of $name are sound SVG", async ({ problem }) => {
  for (const svg of plotsOf(await solve(problem))) {
    const { tags } = contentsOf(svg);
    expect(tags[0]).toMatchObject({ name: "svg", uri: "http://www.w3.org/2000/svg" });
    expect(tags.filter(({ name }) => name === "path" || name === "rect").length).toBeGreaterThan(1);
    expect(svg).not.toMatch(/NaN|undefined|Infinity/);
  }
});

const [a, b] = ["<b>&\"'", "</svg>\u0001"];
const diffusion = { graph: { edges: [{ from: a, to: b }] }, controls: [a, b], target: 1, beta: 1 };
const arcs = [a, b].map((id) => ({ id, from: a, to: b, capacity: 1 }));

test.each([
  { kind: "elliptic", ...diffusion },
  { kind: "parabolic", ...diffusion, horizon: 1, steps: 3 },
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
