import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { SAMPLES } from "./formats/samples.js";
import { loadCase, netpde, outputOf, readJson, scratch } from "./support/files.js";

const { write, path } = scratch();
const star = "test/cases/star.json";

test("the bin runs, and prints a summary", async () => {
  expect(await outputOf("npx", ["--no", "netpde", "solve", star])).toMatch(/^status +optimal\n[^]*\nleaf9 /);
});

test("inspect prints the counts, and only warnings go to standard error", async () => {
  const file = write("edges.csv", SAMPLES["edges.csv"].text.replace("length", "km"));
  const [plain, named] = [
    await netpde(["inspect", file, "--json"]),
    await netpde(["inspect", file, "--column", "length=km"]),
  ];
  expect(JSON.parse(plain.stdout)).toMatchObject({ vertices: 4, edges: 4, components: 1, totalLength: 4 });
  expect(plain.stderr).toMatch(/warning: .*length 1/);
  expect(named).toMatchObject({ status: 0, stdout: expect.stringMatching(/total length +14.5\n/), stderr: "" });
});

test("results are written as JSON, CSV, GeoJSON and a page, and the model as an LP file", async () => {
  for (const name of ["out.json", "out.csv", "out.geojson"])
    await netpde(["solve", "examples/groundwater.json", "--out", path(name)]);
  await netpde(["solve", "test/cases/seven-arcs.json", "--report", path("out.html"), "--lp", path("out.lp")]);
  expect([readJson(path("out.json")).status, readJson(path("out.geojson")).type]).toEqual([
    "optimal",
    "FeatureCollection",
  ]);
  expect(readFileSync(path("out.csv"), "utf8")).toMatch(/^vertex,x,y,state/);
  expect(readFileSync(path("out.html"), "utf8").match(/<svg/g)).toHaveLength(10);
  expect(readFileSync(path("out.lp"), "utf8")).toMatch(/Minimize[^]*End\n$/);
});

test("stopping early and infeasibility end with 1", async () => {
  const buffers = loadCase("seven-arcs-buffers");
  const network = { arcs: buffers.network.arcs.map((arc) => ({ ...arc, buffer: 0.01 })) };
  const stopped = await netpde(["solve", "test/cases/l-shape.json", "--json", "--max-iterations", "1"]);
  const infeasible = await netpde(["solve", write("full.json", { ...buffers, network }), "--json"]);
  expect([stopped, infeasible].map(({ status, stdout }) => [status, JSON.parse(stdout).status])).toEqual([
    [1, "stopped"],
    [1, "infeasible"],
  ]);
});

test.each([
  [[], /Give a command/],
  [["slove"], /"solve"/],
  [["solve"], /one problem file/],
  [["solve", "absent.json"], /absent.json: /],
  [["solve", "test"], /folder/],
  [["solve", star, "--jsno"], /--jsno/],
  [["solve", star, "--method", "mip"], /solver.method.*"minres"/],
  [["solve", star, "--tolerance", "fine"], /--tolerance/],
  [["solve", write("lost.json", { ...loadCase("star"), graph: { file: "lost.csv" } })], /lost.json: lost.csv: /],
  [["inspect", write("bad.csv", "from,to,length\na,b,c\n")], /bad.csv: line 2/],
  [["worker"], /--redis/],
])("bad input ends with 2 and a message: %j", async (args, message) => {
  const { status, stdout, stderr } = await netpde(args);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n +at /);
});
