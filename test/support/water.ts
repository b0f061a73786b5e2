import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Project, Workspace } from "epanet-js";
import { outputOf, readJson } from "./files.js";

export const TOWN = readFileSync("examples/town.inp", "utf8");
export const chlorine = { ...readJson("examples/chlorine.json"), graph: { inp: TOWN } };

/** The model with more lines, which override its own. */
export const adding = (inp, lines) => inp.replace(/\[END\]/i, `${lines}\n[END]`);

const [DURATION, QUALITY_STEP, REPORT_STEP, REPORT_START, TOLERANCE, QUALITY] = [0, 2, 5, 6, 2, 12];

const FIND = "import importlib.util as u; print(u.find_spec('wntr').submodule_search_locations[0])";
let library;

/** The path of a model that comes with WNTR. */
export async function libraryModel(name) {
  library ??= (await outputOf("python3", ["-c", FIND])).trim();
  return join(library, "library/networks", name);
}

/** EPANET's own quality analysis of a file as it stands: the node ids, and the concentrations at each report. */
export async function asWritten(inp, prepare = () => undefined) {
  const workspace = new Workspace();
  await workspace.loadModule();
  workspace.writeFile("in.inp", inp);
  const [project, warn] = [new Project(workspace), console.warn];
  console.warn = () => undefined;
  project.open("in.inp", "out.rpt", "");
  prepare(project);
  project.solveH();
  project.openQ();
  project.initQ(0);
  const [ids, rows] = [Array.from({ length: project.getCount(0) }, (_, v) => project.getNodeId(v + 1)), []];
  const step = project.getTimeParameter(REPORT_STEP);
  do {
    const time = project.runQ();
    if (time > 0 && time % step === 0) rows.push(ids.map((_, v) => project.getNodeValue(v + 1, QUALITY)));
  } while (project.nextQ() > 0);
  project.close();
  console.warn = warn;
  return { ids, rows };
}

/** The same with the times of a problem. */
export const byEpanet = (inp, { horizon, steps }) =>
  asWritten(inp, (project) => {
    project.setTimeParameter(REPORT_START, 0);
    project.setTimeParameter(DURATION, horizon);
    for (const code of [REPORT_STEP, QUALITY_STEP]) project.setTimeParameter(code, horizon / steps);
    project.setOption(TOLERANCE, 1e-7);
  });

/** The mean distance of a simulation from EPANET's, and the mean concentration. */
export function distance(simulation, { ids, rows }, unit = 1) {
  const pairs = rows.flatMap((row, k) => row.map((y, v) => [unit * y, simulation.stateAt(ids[v], k)]));
  const mean = (of) => pairs.reduce((sum, pair) => sum + of(...pair), 0) / pairs.length;
  return { gap: mean((a, b) => Math.abs(a - b)), level: mean((a) => a) };
}
