// Jobs on the example town, through each way in.
import { readFileSync } from "node:fs";
import Ajv from "ajv";
import { prepare, simulate, solve } from "netpde";
import { solveBatch } from "netpde/batch";
import { parseResult, toCsv, toEpanet, toGeoJson } from "netpde/formats";
import { readProblem } from "netpde/node";
import { expect, test } from "vitest";
import { netpde, readJson, scratch } from "../support/files.js";
import { expectNear } from "../support/numbers.js";
import { TOWN, adding, asWritten, byEpanet, chlorine, distance } from "../support/water.js";

const { path, write } = scratch();
const SITES = ["Outlet", "Market", "Church", "Bridge", "Farm", "Hill"];

test("placement finds the best pair of boosters", async () => {
  const pairs = SITES.flatMap((first, i) => SITES.slice(i + 1).map((second) => [first, second]));
  const prepared = await prepare(chlorine);
  const tried = await Promise.all(pairs.map((controls) => prepared.solve({ controls })));
  const [best] = tried.filter(({ status }) => status === "optimal").sort((a, b) => a.objective - b.objective);
  const chosen = await prepared.solve({ controls: SITES, choose: 2 });
  prepared.dispose();
  expect(tried.map(({ status }) => status)).toContain("infeasible");
  expect(chosen.status).toBe("optimal");
  expect(chosen.controls.map(({ vertex }) => vertex)).toEqual(best.controls.map(({ vertex }) => vertex));
  expectNear(chosen.objective / best.objective, 1, 1e-7);
});

test("a contaminant is traced to its source from EPANET's readings", async () => {
  const day = { kind: "transport", horizon: 86_400, steps: 288 };
  const spill = "[PATTERNS]\nSpill 0 0 1 1 0 0 0 0 0 0 0 0\n[SOURCES]\nMill MASS 1200 Spill\n[QUALITY]\nWorks 0";
  const { ids, rows } = await byEpanet(adding(TOWN, spill), day);
  const lines = rows.map((row, k) => [300 * (k + 1), ...["Farm", "School"].map((id) => row[ids.indexOf(id)])].join());
  write("readings.csv", ["time,Farm,School", ...lines].join("\n"));
  write("town.inp", TOWN);
  const controls = ["Outlet", "Market", "Mill", "Church", "School"];
  const search = { graph: { file: "town.inp" }, sensors: { file: "readings.csv" }, fixed: { Works: 0 }, controls };
  const file = write("trace.json", { ...day, ...search, choose: 1, hold: 24, lower: 0, beta: 1e-3 });
  const {
    status,
    controls: [source],
  } = await solve(await readProblem(file));
  expect([status, source.vertex]).toEqual(["optimal", "Mill"]);
  expectNear(
    [0, 1, 2, 3, 4].map((block) => source.values[24 * block] / 0.02),
    [0, 0, 1, 1, 0],
    0.02,
  );
});

test("infeasible names the taps that no dose reaches", async () => {
  const { status, conflict, warnings } = await solve({ ...chlorine, controls: ["Bridge"] });
  expect(status).toBe("infeasible");
  expect(conflict.unreached.map(({ vertex }) => vertex)).toEqual(expect.arrayContaining(["Market", "Church"]));
  expect(conflict.unreached.map(({ vertex }) => vertex)).not.toContain("Farm");
  expect(warnings.join()).toMatch(/No dose arrives in time.*"Market"/);
});

test("infeasible names the taps that cannot be kept within both limits", async () => {
  const stateBounds = [{ vertices: ["Market", "Village"], lower: 0.2, upper: 0.25, from: 2 * 86_400 }];
  const { status, conflict, warnings } = await solve({ ...chlorine, controls: ["Outlet"], stateBounds });
  expect([status, conflict.unreached]).toEqual(["infeasible", []]);
  expect(new Set(conflict.stateBounds.map(({ side }) => side))).toEqual(new Set(["lower", "upper"]));
  expect(warnings.join()).toMatch(/cannot all hold.*upper 0.25 at vertex "Market"/);
});

const CHANGES = [{ hold: 48 }, { reaction: 2e-5 }, { initial: 1, fixed: { Works: 0.3 } }, { controls: ["Outlet"] }, {}];

test("a prepared problem and a batch give what solve does", async () => {
  const [prepared, expected] = [await prepare(chlorine), []];
  for (const changes of CHANGES) {
    expected.push(await solve({ ...chlorine, ...changes }));
    expectNear((await prepared.solve(changes)).state, expected.at(-1).state, 1e-7);
  }
  expect(new Set(expected.map(({ objective }) => objective)).size).toBe(CHANGES.length);
  expectNear(prepared.gradient(expected.at(-1).controls).objective, expected.at(-1).objective, 1e-12);
  await expect(prepared.solve({ steps: 3 })).rejects.toThrow(/steps/);
  prepared.dispose();
  const seen = [];
  for await (const { index, result } of solveBatch({ problem: chlorine, variations: CHANGES }, { workers: 2 }))
    seen[index] = result.stateAt("Village", 500);
  expectNear(
    seen,
    expected.map((result) => result.stateAt("Village", 500)),
    1e-7,
  );
});

test("a problem may be changed as soon as the call returns", async () => {
  const problem = structuredClone(chlorine);
  const pending = solve(problem);
  [problem.graph.inp, problem.stateBounds[0].lower, problem.initial] = ["", 9, 9];
  expect((await pending).objective).toBe((await solve(chlorine)).objective);
});

test("the command line solves, simulates and writes every form", async () => {
  const [result, example] = [await solve(chlorine), "examples/chlorine.json"];
  expect(new Ajv({ strict: false }).validate(readJson("dist/schema.json"), readJson(example))).toBe(true);
  const solved = await netpde(["solve", example, "--json", "--out", path("plan.inp"), "--report", path("plan.html")]);
  expect(parseResult(solved.stdout)).toMatchObject({ kind: "transport", objective: result.objective });
  expect(readFileSync(path("plan.inp"), "utf8")).toBe(await toEpanet(chlorine, result));
  expect(readFileSync(path("plan.html"), "utf8")).toMatch(/<svg[^]*Village/);
  const saved = write("saved.json", solved.stdout);
  await netpde(["simulate", example, "--controls", saved, "--out", path("state.csv")]);
  expect(readFileSync(path("state.csv"), "utf8")).toBe(toCsv(await simulate(chlorine, result.controls)));
  expect((await netpde(["simulate", example])).stdout).toMatch(/Works +0.1\n/);
  expect(toGeoJson(result).features).toHaveLength(20);
  const batch = await netpde(["batch", "-", "--problem", example], { input: '{"hold": 24}\n' });
  expectNear(JSON.parse(batch.stdout).result.objective, result.objective, 1e-9);
  expect((await netpde(["solve", "examples/groundwater.json", "--out", path("no.inp")])).stderr).toMatch(
    /only for a transport/,
  );
  expect((await netpde(["solve", example, "--out", "examples/town.inp"])).stderr).toMatch(/would overwrite/);
});

test.each([
  [/below 0 at the reservoir "Works"/, { controls: ["Works"] }, -1],
  [/below 0 at vertex "Mill"/, { controls: ["Mill"] }, -1],
  [/one source at a node/, { controls: ["Mill"], graph: { inp: adding(TOWN, "[SOURCES]\nMill MASS 1") } }, 1],
  [/whole seconds/, { controls: ["Mill"], steps: 7 }, 1],
])("a plan that EPANET cannot take is refused with %s", async (message, changes, dose) => {
  const problem = { ...chlorine, ...changes };
  await expect(toEpanet(problem, await simulate(problem, [dose]))).rejects.toThrow(message);
});

test("the command line draws the age of the water, and writes it for EPANET", async () => {
  await netpde(["simulate", "examples/age.json", "--report", path("age.html"), "--out", path("age.inp")]);
  expect(readFileSync(path("age.html"), "utf8")).toContain("water age (h)");
  const { gap, level } = distance(
    await simulate(await readProblem("examples/age.json")),
    await asWritten(readFileSync(path("age.inp"))),
  );
  expect([gap < 0.15, level > 10]).toEqual([true, true]);
});
