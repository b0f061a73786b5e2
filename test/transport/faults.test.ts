// Models that EPANET misreads, and plans that must hold when it runs them.
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { simulate, solve } from "netpde";
import { toEpanet } from "netpde/formats";
import { readProblem } from "netpde/node";
import { expect, test } from "vitest";
import { SHARED, netpde, scratch } from "../support/files.js";
import { expectNear } from "../support/numbers.js";
import { TOWN, adding, asWritten, chlorine, distance } from "../support/water.js";

const { path, write } = scratch();
const fault = (name) => readProblem(`test/faults/water/${name}.json`);
const DAY = { kind: "transport", horizon: 86_400, steps: 288 };
const town = (lines) => ({ ...DAY, graph: { inp: adding(TOWN, lines) } });

async function leastInEpanet(problem, result) {
  const [{ ids, rows }, [{ vertices, from }]] = [await asWritten(await toEpanet(problem, result)), problem.stateBounds];
  return Math.min(
    ...rows
      .slice((from / problem.horizon) * problem.steps - 1)
      .flatMap((row) => vertices.map((id) => row[ids.indexOf(id)])),
  );
}

test("rule-b: the pumps of the written plan switch as those of the solve did", async () => {
  const problem = await fault("rule-b");
  const result = await solve(problem);
  expect(await leastInEpanet(problem, result)).toBeGreaterThan(0.198);
  expect(result.warnings.join()).not.toMatch(/EPANET/);
});

test("halfhour: a long pattern line counts whole, also in the written plan", async () => {
  const problem = await fault("halfhour");
  const result = await solve(problem);
  expectNear(result.objective, 802.0, 1e-4);
  expect(result.warnings.join()).toMatch(/EPANET itself drops those after the 39th.*line 25/);
  expect(await leastInEpanet(problem, result)).toBeGreaterThan(0.19);
});

test.each([
  ["Chemical ug/L", 0.5],
  ["Chlorine ppb", 0.5],
  ["Free chlorine µg/L", 0.5],
  ["Agent g/L", 5e5],
  ["Cl ppm", 500],
])("chemical-ug: 500 of %s are %d mg/L", async (words, expected) => {
  const given = await fault("chemical-ug");
  const problem = { ...given, graph: { inp: given.graph.inp.replace("Chemical ug/L", words) } };
  const simulation = await simulate(problem);
  const again = await simulate({ ...given, graph: { inp: await toEpanet(problem, simulation) } });
  expectNear([simulation.stateAt("Works"), again.stateAt("Works")], [expected, expected], 1e-12);
  expect(again.warnings).toEqual([]);
});

test("quoted: an id with a space works at each call, and in the written file", async () => {
  const problem = { ...(await fault("quoted")), controls: ["Old Farm"] };
  for (let call = 0; call < 3; call++) {
    const simulation = await simulate(problem, [0.01]);
    expectNear(simulation.stateAt("Old Farm"), 2, 1e-4);
    expect(distance(simulation, await asWritten(await toEpanet(problem, simulation))).gap).toBeLessThan(1e-4);
  }
});

test("latin: the plan is written in the file's own encoding", async () => {
  const [id, problem] = ["Dépôt_Général_Côté_Rivière_N°12", await fault("latin")];
  const { state } = await simulate(problem);
  expect((await simulate({ ...problem, graph: { inp: problem.graph.inp } })).state).toEqual(state);
  write("latin.inp", readFileSync("test/faults/water/latin.inp"));
  const stateBounds = [{ vertices: [id], lower: 1.5 }];
  const dosed = {
    ...problem,
    graph: { file: "latin.inp" },
    controls: [{ vertex: id, kind: "paced" }],
    hold: 12,
    lower: 0,
    price: 1,
    beta: 0,
    stateBounds,
  };
  const { status, stderr } = await netpde(["solve", write("latin.json", dosed), "--out", path("plan.inp")]);
  expect([status, /EPANET/.test(stderr)]).toEqual([0, false]);
  expect(readFileSync(path("plan.inp"), "latin1")).toContain(`${id} FLOWPACED`);
});

test("a model in an encoding of two bytes a letter is written in it", async () => {
  const problem = { ...DAY, graph: { inp: TOWN.replaceAll("Village", "村"), encoding: "shift_jis" } };
  const bytes = await toEpanet(problem, await simulate(problem), { bytes: true });
  expect(new TextDecoder("shift_jis").decode(bytes)).toContain("Farm    村");
});

test.each([
  ["64 48 25 20 40 55", "HEAD K\n[CURVES]\nK 0 64\nK 25 48\nK 40 20"],
  ["48 25", "HEAD K\n[CURVES]\nK 25 48"],
  ["12", "POWER 12"],
])("oldpump-curve: the pump %s runs as its modern form does", async (old, modern) => {
  const problem = await fault("oldpump-curve");
  const [first, second] = [old, modern].map((words) => ({
    ...problem,
    graph: { inp: problem.graph.inp.replace("64 48 25 20 40 55", words) },
  }));
  expect((await simulate(first)).state).toEqual((await simulate(second)).state);
});

test("setpoint: the water is raised to the set-point", async () => {
  expectNear((await simulate(await fault("setpoint"))).stateAt("A"), 1, 1e-12);
});

test("resset1: a reservoir keeps its set-point, also in the written file", async () => {
  const problem = await fault("resset1");
  const simulation = await simulate(problem);
  expect([simulation.stateAt("R"), simulation.warnings.join()]).toEqual([
    1.4,
    expect.stringMatching(/EPANET itself alternates/),
  ]);
  const { ids, rows } = await asWritten(await toEpanet(problem, simulation));
  expectNear(
    rows.map((row) => row[ids.indexOf("R")]),
    rows.map(() => 1.4),
    1e-6,
  );
});

test("x-2h: the written file and the manual name EPANET's version", async () => {
  const problem = await fault("x-2h");
  const [, version] = /^;Written by netpde for EPANET ([\d.]+)\./.exec(await toEpanet(problem, await solve(problem)));
  for (const file of ["docs/epanet.md", "ts/runtime/epanet-engine.ts"])
    expect(readFileSync(file, "utf8")).toContain(version);
});

test("dead-end: an infeasible plan still serves the tap that it can", async () => {
  const result = await solve(await fault("dead-end"));
  expect(result.status).toBe("infeasible");
  expect(result.misses.map(({ vertex }) => vertex)).toEqual(["C"]);
});

test("a plan that EPANET does not bear out warns with its worst tap, everywhere", async () => {
  const problem = { ...chlorine, graph: { file: write("town.inp", TOWN) }, steps: 36, hold: 1 };
  const { stdout, stderr } = await netpde([
    "solve",
    write("coarse.json", problem),
    "--json",
    "--out",
    path("coarse.inp"),
  ]);
  for (const text of [stderr, JSON.parse(stdout).warnings.join(), readFileSync(path("coarse.inp"), "utf8")])
    expect(text).toMatch(/does not hold in EPANET 2.3.5: \d+ of \d+ checks.*At worst, vertex "\w+" has/);
});

test.each(["AGE", "TRACE Works"])("a chlorine plan in a model of %s is labelled as a chemical", async (words) => {
  const problem = { ...chlorine, graph: { inp: adding(TOWN, `[OPTIONS]\nQUALITY ${words}\nHYDRAULICS USE old.hyd`) } };
  const written = await toEpanet(problem, await solve(problem));
  expect(written.match(/^(QUALITY (?!TIMESTEP)|HYDRAULICS).*/gm)).toEqual(["QUALITY Chemical mg/L"]);
});

test.each([
  ["a long word in the title", TOWN.replace("[TITLE]", `[TITLE]\n${"é".repeat(900)}`)],
  ["the short headings of old files", TOWN.replace("[JUNCTIONS]", "[junc]").replace("[PATTERNS]", "[PATT]")],
  ["a mark and lone carriage returns", `\ufeff${TOWN.slice(TOWN.indexOf("[JUNCTIONS]")).replaceAll("\n", "\r")}`],
  ["the multiplier of old files", adding(TOWN, "[OPTIONS]\nDEMAND MULTIPLIER 3\n[DEMANDS]\nMULTIPLY 1")],
])("%s changes nothing, also in the written file", async (_, inp) => {
  const [problem, plain] = [{ ...DAY, graph: { inp } }, await simulate(town(""))];
  const simulation = await simulate(problem);
  expect([simulation.state, simulation.warnings]).toEqual([plain.state, []]);
  expect(distance(plain, await asWritten(await toEpanet(problem, simulation))).gap).toBeLessThan(1e-3);
});

test.each([
  [/computed anew, and not read from "old.hyd"/, "[OPTIONS]\nHYDRAULICS USE old.hyd"],
  [/reads nothing after \[END\]/, "[END]\n[DEMANDS]\nMill 4"],
  [/under \[QUALITY\] was skipped/, "[QUALITY]\nMil 1"],
  [/under \[TAGS\] was skipped/, "[TAGS]\nLINK P99 old"],
  [/unit "CFU\/L" is unknown/, "[OPTIONS]\nQUALITY Coli CFU/L"],
  [/drops a line under \[REACTIONS\] with fewer than 3/, "[REACTIONS]\nBULK -0.5"],
  [/drops a line under \[VALVES\] with fewer than 5/, "[VALVES]\nV Mill Farm 100"],
  [/drops a line under \[QUALITY\] with fewer than 2/, "[QUALITY]\nMill"],
  [/makes up the length/, "[PIPES]\nP0 Mill Farm 100"],
  [/gives the setting 0/, "[VALVES]\nV Mill Farm 100 TCV"],
  [/drops a pump's last keyword/, "[PUMPS]\nSpare Works Outlet HEAD Duty SPEED"],
  [/names no pipe above it/, "[REACTIONS]\nWALL P99 -1"],
  [/names no tank above it/, "[REACTIONS]\nTANK Mill -1"],
  [/drops GLOBAL WALL/, "[REACTIONS]\nROUGHNESS CORRELATION -9"],
  [/under \[DEMANDS\] that is for a tank/, "[DEMANDS]\nHill 3"],
  [/under \[EMITTERS\] that is for a reservoir/, "[EMITTERS]\nWorks 3"],
  [/drops the leakage of a pump/, "[LEAKAGE]\nLift 1 0"],
  [/mixing model of a node that is no tank/, "[MIXING]\nMill FIFO"],
  [/2COMP tank without a fraction/, "[MIXING]\nHill 2COMP"],
  [/as a range of nodes/, "[QUALITY]\nMill 0.5 0.7"],
  [/drops the setting of a pipe/, "[STATUS]\nP3 0"],
  [/keeps only the last source/, "[SOURCES]\nMill MASS 1\nMill MASS 2"],
  [/only the first point on a line/, "[CURVES]\nSpare 1 9 2 8"],
  [/follows a control's first condition/, "[CONTROLS]\nLINK P3 OPEN IF NODE Hill BELOW 1 AND NODE Mill ABOVE 2"],
  [/reads only 2 entries of a line under \[EMITTERS\]/, "[EMITTERS]\nMill 0 1"],
  [/drops an option that lacks/, "[OPTIONS]\nDEMAND 1.2"],
  [/default pattern "Night"/, "[OPTIONS]\nPATTERN Night"],
  [/moves ACCURACY/, "[OPTIONS]\nACCURACY 0.5"],
  [/drops all of \[ROUGHNESS\]/, "[ROUGHNESS]\nP3 80"],
])("a warning with its line says %s", async (words, lines) => {
  expect((await simulate(town(lines))).warnings).toContainEqual(
    expect.stringMatching(new RegExp(`${words.source}.*line \\d+`)),
  );
});

test("a source that does nothing, and a tank that is none, give warnings", async () => {
  const inp = adding(TOWN.replace(/(Hill +58.*) 14 /, "$1 0 "), "[SOURCES]\nMill CONCEN 1");
  expect((await simulate({ ...DAY, graph: { inp } })).warnings.join()).toMatch(
    /reservoir of a tank.*"Mill" does nothing/,
  );
});

test("a model that halts only at the problem's flows goes on, also in the written file", async () => {
  const problem = { ...town("[TIMES]\nDURATION 0\n[OPTIONS]\nTRIALS 4"), demandFactor: 30 };
  const simulation = await simulate(problem);
  expect(simulation.warnings.join()).toMatch(/runs as it is saved, but in steps of 300 s/);
  expect((await asWritten(await toEpanet(problem, simulation))).rows).toHaveLength(288);
});

const models = join(SHARED ?? "", "work/water/models");
const names = SHARED && existsSync(models) ? readdirSync(models).filter((name) => name.endsWith(".inp")) : [];

test.skipIf(names.length === 0).each(names.length > 0 ? names : ["none"])(
  "%s follows EPANET in steps of 300 s",
  async (name) => {
    const problem = {
      ...DAY,
      graph: { inp: readFileSync(join(models, name), "latin1") },
      initial: 0.5,
      reaction: 1e-5,
    };
    const simulation = await simulate(problem);
    const { gap, level } = distance(simulation, await asWritten(await toEpanet(problem, simulation)));
    expect(gap).toBeLessThan(0.05 * level);
  },
);

test("a table of vessel segments has its edges", async () => {
  const { stdout } = await netpde(["inspect", "test/faults/tables/segments.csv", "--json"]);
  expect(JSON.parse(stdout)).toMatchObject({ edges: 3, vertices: 4 });
});
