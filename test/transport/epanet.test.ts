// Water models, against closed forms and EPANET's own quality analysis.
import { cpSync, readFileSync } from "node:fs";
import { gradient, simulate, solve } from "netpde";
import { toEpanet } from "netpde/formats";
import { readProblem } from "netpde/node";
import { expect, test } from "vitest";
import { outputOf, readJson, scratch } from "../support/files.js";
import { expectNear } from "../support/numbers.js";
import { TOWN, adding, byEpanet, chlorine, distance, libraryModel } from "../support/water.js";

const { path, write } = scratch();
const DAY = { kind: "transport", horizon: 86_400, steps: 288 };

test.each(["dead-end", "pump-loop", "reversal", "tank"])("%s has its expected values", async (name) => {
  const simulation = await simulate(await readProblem(`test/jobs/transport/${name}.json`));
  const expected = Object.entries(readJson(`test/jobs/transport/${name}.expected.json`));
  const gaps = expected.flatMap(([id, values]) => values.map((y, k) => Math.abs(y - simulation.stateAt(id, k))));
  const mean = gaps.reduce((sum, gap) => sum + gap) / gaps.length;
  console.log(name, mean.toExponential(1));
  expect(mean).toBeLessThan(0.002);
});

test.each(["Net1", "Net2", "Net3", "ky4", "ky10", "Net6"])("%s is within 0.005 mg/L of EPANET", async (name) => {
  const inp = readFileSync(await libraryModel(`${name}.inp`), "latin1");
  const hasChemical = ["Net1", "Net2"].includes(name);
  const reservoirs = /\[RESERVOIRS\]([^[]*)/.exec(inp)[1].match(/^ *[^\s;]+/gm) ?? [];
  const fixed = Object.fromEntries(reservoirs.map((id) => [id.trim(), 1]));
  const problem = { ...DAY, graph: { inp }, ...(!hasChemical && { initial: 0.5, reaction: 1e-5, fixed }) };
  const simulation = await simulate(problem);
  const { gap, level } = distance(
    simulation,
    await byEpanet(hasChemical ? inp : await toEpanet(problem, simulation), DAY),
  );
  console.log(name, gap.toExponential(1));
  expect(level).toBeGreaterThan(0.3);
  expect(gap).toBeLessThan(0.005);
});

test.each([
  ["bulk, wall and tank reactions of their own", "[REACTIONS]\nBULK P8 -3\nWALL P9 -0.9\nTANK Hill -4\nWALL P1 -2"],
  ["a wall reaction from the roughness", "[REACTIONS]\nROUGHNESS CORRELATION -90"],
  ["other water", "[REACTIONS]\nGLOBAL WALL -1\n[OPTIONS]\nVISCOSITY 2\nDIFFUSIVITY 0.2"],
  ["no limit on the transfer to the wall", "[OPTIONS]\nDIFFUSIVITY 0"],
  ["growth", "[REACTIONS]\nGLOBAL BULK 0.5\nGLOBAL WALL 0"],
  ["sources", "[SOURCES]\nChurch MASS 300 Day\nFarm FLOWPACED 0.4\nHill FLOWPACED 0.3\nWorks CONCEN 0.8 Day"],
  ["a set point at the reservoir", "[QUALITY]\nWorks 0\n[SOURCES]\nWorks SETPOINT 1.5"],
  ["patterns that start later", "[SOURCES]\nOutlet MASS 900 Day\n[TIMES]\nPATTERN START 6:00"],
  ["wells with and without a source", "[DEMANDS]\nMill -3\nFarm -1\n[SOURCES]\nMill CONCEN 2"],
  ["a check valve", "[JUNCTIONS]\nEnd 9 1\n[PIPES]\nP0 Mill End 3000 200 100 0 CV"],
  ["a control between two steps", "[CONTROLS]\nLINK P3 CLOSED AT TIME 3:07\nLINK P3 OPEN AT TIME 9:02"],
  ["a rule", "[RULES]\nRULE 1\nIF SYSTEM TIME > 5:03\nTHEN PIPE P2 STATUS IS CLOSED\n[TIMES]\nRULE TIMESTEP 0:01"],
])("the town with %s follows EPANET", async (_, lines) => {
  const inp = adding(TOWN, `[QUALITY]\nWorks 1\nHill 0.7\nVillage 0.4\n${lines}`);
  const ordered = lines.startsWith("[JUNCTIONS]")
    ? inp.replace("End 9 1", "").replace("[RESERVOIRS]", "End 9 1\n$&")
    : inp;
  const plain = adding(TOWN, "[QUALITY]\nWorks 1\nHill 0.7\nVillage 0.4");
  const simulation = await simulate({ ...DAY, graph: { inp: ordered } });
  const { gap } = distance(simulation, await byEpanet(ordered, DAY));
  expect(gap).toBeLessThan(0.004);
  expect(distance(simulation, await byEpanet(plain, DAY)).gap).toBeGreaterThan(4 * gap);
});

const CUBIC_METRES_A_SECOND = {
  ...{ CFS: 0.0283168466, GPM: 6.30901964e-5, MGD: 0.0438126364, IMGD: 0.0526167824, AFD: 0.0142764102 },
  ...{ LPS: 1e-3, LPM: 1 / 60_000, MLD: 1 / 86.4, CMH: 1 / 3600, CMD: 1 / 86_400, CMS: 1 },
};

test.each(Object.entries(CUBIC_METRES_A_SECOND))("one pipe in %s and µg/L has its closed form", async (name, unit) => {
  const [metre, bore] = ["CFS", "GPM", "MGD", "IMGD", "AFD"].includes(name) ? [0.3048, 0.0254] : [1, 1e-3];
  const flow = (Math.PI * 0.1 ** 2 * 1000) / 3000;
  const inp = `[JUNCTIONS]\nTap 0 ${flow / unit}\n[RESERVOIRS]\nIn ${90 / metre}\n[PIPES]\nP In Tap ${1000 / metre} ${0.2 / bore} 120
    [QUALITY]\nIn 800\n[SOURCES]\nTap MASS 60000\n[REACTIONS]\nGLOBAL BULK -2\nGLOBAL WALL ${-0.3 / metre}
    [OPTIONS]\nUNITS ${name}\nQUALITY Chlorine ug/L\nDIFFUSIVITY 0\n[END]`;
  const simulation = await simulate({ ...DAY, graph: { inp }, controls: ["Tap"] }, [0.002]);
  const [dosed, rate] = [0.003 / flow, (2 + (4 * 0.3) / 0.2) / 86_400];
  expectNear(
    [simulation.stateAt("Tap", 8), simulation.stateAt("Tap")],
    [dosed, dosed + 0.8 * Math.exp(-3000 * rate)],
    1e-5,
  );
});

test.each(["net1", "net3"])("the doses of boosters-%s pass in EPANET, and are the least", async (name) => {
  for (const file of [".json", ".expected.json"])
    cpSync(`test/jobs/transport/boosters-${name}${file}`, path(`${name}${file}`));
  const { file } = readJson(path(`${name}.json`)).graph;
  cpSync(await libraryModel(file), path(file));
  const saved = write("result.json", JSON.stringify(await solve(await readProblem(path(`${name}.json`)))));
  expect(await outputOf("python3", ["reference/epanet_peer.py", path(`${name}.json`), saved])).toBe("ok\n");
});

test.each([
  ["as it is", TOWN, { hold: 24 }, 1],
  ["with finer doses than patterns", adding(TOWN, "[TIMES]\nPATTERN START 5:00"), { hold: 18, reaction: 2e-5 }, 1],
  ["in µg/L", adding(TOWN, "[SOURCES]\nWorks CONCEN 9\n[OPTIONS]\nQUALITY Cl ug/L"), { fixed: { Works: 0.3 } }, 1e-3],
  ["that follows age", adding(TOWN, "[QUALITY]\nWorks 9\n[OPTIONS]\nQUALITY AGE"), {}, 1],
])("EPANET runs the plan that was written into the town %s", async (_, inp, changes, unit) => {
  const problem = { ...chlorine, graph: { inp }, ...changes };
  const result = await solve(problem);
  const written = await toEpanet(problem, JSON.parse(JSON.stringify(result)));
  const { gap, level } = distance(result, await byEpanet(written, problem), unit);
  expect([result.status, level > 0.2]).toEqual(["optimal", true]);
  expect(gap).toBeLessThan(0.004);
});

const town = (lines, changes) => ({ ...DAY, graph: { inp: adding(TOWN, lines) }, ...changes });

test.each([
  [/"Hill" has the mixing fraction 40/, town("[MIXING]\nHill 2COMP 40")],
  [/^line \d+: EPANET would misread the number "−0.5"/, town("[REACTIONS]\nGLOBAL BULK −0.5")],
  [/^graph.encoding: "ebcdic" is unknown/, { ...DAY, graph: { inp: TOWN, encoding: "ebcdic" } }],
  [/^ambient: needs a graph with given flows/, town("", { ambient: 8 })],
  [/^reaction: cannot change the age/, town("", { substance: "age", reaction: 1e-5 })],
  [/^line \d+: EPANET refuses.*undefined node Nowhere/, town("[PIPES]\nP0 Mill Nowhere 1 100 100")],
  [/EPANET refuses.*not enough nodes/, { ...DAY, graph: { inp: "from,to\na,b" } }],
  [/^line \d+: EPANET takes lines of up to/, town(`[QUALITY]\nHill ${"1".repeat(300)}`)],
  [/^line \d+: EPANET gives a flow that is not finite/, town("[DEMANDS]\nMill nan")],
  [/EPANET gives a rate of a reaction that is not finite/, town("[REACTIONS]\nTANK Hill inf")],
  [/EPANET stopped after 0 s.*unbalanced/, town("[OPTIONS]\nTRIALS 1\nUNBALANCED STOP")],
  [/fixed\["Hill"\]: only a reservoir.* tank/, town("", { fixed: { Hill: 1 } })],
  [/controls\[0\].kind: must be "flux"/, town("", { controls: [{ vertex: "Mill", kind: "value" }] })],
  [/controls\[0\]:.*"Mil"/, town("", { controls: ["Mil"] })],
  [
    /pipes × steps are past the limit/,
    {
      ...DAY,
      steps: 1e6,
      graph: {
        inp: TOWN.replace(
          "[PUMPS]",
          `${Array.from({ length: 20 }, (_, e) => `Q${e} Mill Farm 9 99 99`).join("\n")}\n$&`,
        ),
      },
    },
  ],
])("a model is refused with %s, and the next one runs", async (message, problem) => {
  await expect(simulate(problem)).rejects.toMatchObject({
    name: "NetpdeError",
    message: expect.stringMatching(message),
  });
  expect((await simulate(town("", { steps: 4 }))).stateAt("Works")).toBe(0.1);
});

test.each(["ORDER BULK 2", "ORDER WALL 0", "ORDER TANK 0", "LIMITING POTENTIAL 3"])(
  "an optimisation refuses %s by name",
  async (line) => {
    const problem = { ...chlorine, graph: { inp: adding(TOWN, `[REACTIONS]\n${line}`) } };
    await expect(solve(problem)).rejects.toThrow(`the model has ${line} under [REACTIONS], which only simulate takes`);
    await expect(
      gradient(
        problem,
        problem.controls.map(() => 0),
      ),
    ).rejects.toThrow(line);
  },
);

test("a long comment stays a comment", async () => {
  const [long, plain] = await Promise.all(
    [`[QUALITY]\n;${" ".repeat(1100)}Works 7`, ""].map((lines) => simulate(town(lines))),
  );
  expect(long.state).toEqual(plain.state);
});

test("a reaction replaces the model's, whatever their order", async () => {
  const [odd, plain] = await Promise.all(
    ["[REACTIONS]\nORDER BULK 2\nTANK Hill -9", ""].map((lines) => simulate(town(lines, { reaction: 1e-5 }))),
  );
  expect(odd.state).toEqual(plain.state);
});

test.each([
  [/EPANET warns: Negative pressures \(\d+ times, first at 0:00:00\)/, "[DEMANDS]\nVillage 60"],
  [/EPANET warns: Node Village disconnected/, "[STATUS]\nP9 CLOSED"],
  [/EPANET warns: System unbalanced/, "[OPTIONS]\nTRIALS 1\nUNBALANCED CONTINUE"],
  [/follows a trace, so it has no concentrations/, "[OPTIONS]\nQUALITY TRACE Works"],
  [/keeps its concentration/, "[PATTERNS]\nOff 1 0\n[SOURCES]\nWorks CONCEN 1 Off"],
])("a warning says %s", async (warning, lines) => {
  expect((await simulate(town(`${lines}\n[REPORT]\nMESSAGES NO`))).warnings).toContainEqual(
    expect.stringMatching(warning),
  );
  expect((await simulate(town(""))).warnings).toEqual([]);
});
