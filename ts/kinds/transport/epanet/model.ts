// An EPANET model as EPANET itself reads it, in metres, seconds and mg/L.
import type { Wasm } from "../../../../pkg/core.js";
import { invalid, show } from "../../../common/errors.js";
import { badFile } from "../../../common/file-errors.js";
import { LIMITS, checkLimit } from "../../../common/limits.js";
import { type FlatGraph, flattenGraph } from "../../../graph/flat.js";
import type { EpanetModel } from "../types.js";
import { type GivenSource, type Grid, type Water, checkSize, constant } from "../water.js";
import { runAsSaved, solveHydraulics, warningsIn } from "./hydraulics.js";
import { type Input, readInput } from "./input.js";
import { readReactions } from "./reactions.js";
import { type Timing, applyTiming, timingOf } from "./timing.js";
import { COUNT, LINK, NODE, NODE_TYPE, OPTION, PLAIN_PIPE, type Project, TIME, withProject } from "./toolkit.js";
import { MG_PER_MINUTE, STAGNANT, unitsOf } from "./units.js";

const SOURCE_TYPES = ["CONCEN", "MASS", "SETPOINT", "FLOWPACED"] as const;

const each = <Value>(count: number, at: (index: number) => Value): Value[] =>
  Array.from({ length: count }, (_, i) => at(i + 1));

function readGraph(project: Project, nodes: number, lengths: Float64Array): FlatGraph {
  const points = each(nodes, (v) => project.reals(2, "getcoord", v)).map((point) =>
    point.every(Number.isFinite) ? point : [],
  );
  const ids = each(nodes, (v) => project.text("getnodeid", v));
  const edges = each(lengths.length, (e) => {
    const [from, to] = project.integers(2, "getlinknodes", e).map((v) => v - 1);
    const bends = each(project.integer("getvertexcount", e), (i) => project.reals(2, "getvertex", e, i));
    const geometry = [points[from], ...bends, points[to]];
    return {
      id: project.text("getlinkid", e),
      from: ids[from],
      to: ids[to],
      ...(lengths[e - 1] > 0 && lengths[e - 1] < Infinity && { length: lengths[e - 1] }),
      ...(bends.length > 0 && geometry.every((point) => Number.isFinite(point[0] + point[1])) && { geometry }),
    };
  });
  const vertices = ids.map((id, v) => (points[v].length > 0 ? { id, x: points[v][0], y: points[v][1] } : { id }));
  return flattenGraph({ vertices, edges });
}

/** A pattern repeats, and starts at the model's pattern start. */
function patterned(project: Project, strength: number, index: number, { horizon }: Grid): Wasm.Series {
  if (index === 0) return constant(strength);
  const [step, start] = [TIME.patternStep, TIME.patternStart].map((code) => project.integer("gettimeparam", code));
  const [factors, first] = [project.pattern(index), Math.floor(start / step)];
  const length = Math.ceil((horizon + start) / step) - first;
  return {
    ends: Float64Array.from({ length }, (_, i) => (first + i + 1) * step - start),
    values: Float64Array.from({ length }, (_, i) => strength * factors[(first + i) % factors.length]),
  };
}

function readSources(project: Project, nodes: number, unit: number, grid: Grid): GivenSource[] {
  return each(nodes, (v) => {
    const [strength = 0] = project.reals(1, "getnodevalue", v, NODE.sourceStrength);
    if (strength === 0) return [];
    const [code, pattern] = [NODE.sourceType, NODE.sourcePattern].map((key) => project.real("getnodevalue", v, key));
    const type = SOURCE_TYPES[code];
    const series = patterned(project, (strength * unit) / (type === "MASS" ? MG_PER_MINUTE : 1), pattern, grid);
    return { vertex: v - 1, type, series };
  }).flat();
}

function readTank(project: Project, vertex: number, metre: number, decay: number): Wasm.Tank {
  const value = (code: number): number => project.real("getnodevalue", vertex + 1, code);
  const [volume, capacity] = [NODE.initialVolume, NODE.greatestVolume].map((code) => value(code) * metre ** 3);
  const fraction = value(NODE.mixingFraction);
  if (!(fraction > 0 && fraction <= 1))
    throw badFile(
      `The tank ${show(project.text("getnodeid", vertex + 1))} has the mixing fraction ${show(fraction)}. Under [MIXING], give it one from 0 to 1.`,
    );
  const mixing = ([undefined, { twoCompartments: fraction * capacity }, "fifo", "lifo"] as const)[value(NODE.mixing)];
  return { vertex, volume, capacity, decay, mixing };
}

interface Run {
  water: Water;
  timing: Timing;
  /** The time up to which EPANET solved. */
  reached: number;
}

function readModel(
  project: Project,
  { quality, warnings }: Input,
  grid: Grid,
  demandFactor: number,
  goesOn: boolean,
): Run {
  const [nodes, links] = [COUNT.nodes, COUNT.links].map((kind) => project.integer("getcount", kind));
  checkSize(Math.max(nodes, links), grid);
  const { flow, metre, bore } = unitsOf(project.integer("getflowunits"));
  const types = each(nodes, (v) => project.integer("getnodetype", v));
  const ofType = (type: number): number[] => [...types.keys()].filter((v) => types[v] === type);
  // Pumps and valves hold no water, and in EPANET nor do pipes with a check valve.
  const holds = each(links, (e) => project.integer("getlinktype", e) === PLAIN_PIPE);
  const ofPipes = (code: number, factor: number): Float64Array =>
    project.column("link", code).map((value, e) => (holds[e] ? factor * value : 0));
  const [diameters, lengths] = [ofPipes(LINK.diameter, bore), ofPipes(LINK.length, metre)];
  const graph = readGraph(project, nodes, project.column("link", LINK.length));
  const { tankDecay, nonlinear, ...reactions } = readReactions(
    project,
    { diameters, lengths },
    ofType(NODE_TYPE.tank),
    [metre, quality.unit],
  );
  const tanks = ofType(NODE_TYPE.tank).map((vertex, i) => readTank(project, vertex, metre, tankDecay[i]));
  const initial = Array.from(project.column("node", NODE.initial), (value) => quality.unit * value);
  const [sources, timing] = [readSources(project, nodes, quality.unit, grid), timingOf(project, grid, goesOn)];
  project.call("setoption", OPTION.demandFactor, demandFactor * project.real("getoption", OPTION.demandFactor));
  applyTiming(project, timing, grid.horizon);
  const { reached, taps, ...hydraulics } = solveHydraulics(project, grid, types, flow);
  const network = {
    ...{ horizon: grid.horizon, steps: grid.steps },
    ...hydraulics,
    ...reactions,
    vertices: nodes,
    tail: graph.tail,
    head: graph.head,
    volumes: lengths.map((length, e) => (Math.PI / 4) * diameters[e] ** 2 * length),
    tanks,
    reservoirs: Uint32Array.from(ofType(NODE_TYPE.reservoir)),
    mustBalance: false,
    stagnant: STAGNANT,
  };
  const water = {
    isInline: false,
    graph,
    network,
    taps,
    initial,
    sources,
    nonlinear,
    follows: quality.follows,
    warnings,
  };
  return { water, timing, reached };
}

/** EPANET reads "nan" and "inf" as numbers, and computes on with them. */
function checkFinite({ network, initial, sources }: Water, { lines }: Input): void {
  const { volumes, decay, walls, tanks, flows, demands } = network;
  const parts: Record<string, (Iterable<number | undefined> | undefined)[]> = {
    "size of a pipe or a tank": [volumes, tanks.map(({ volume, capacity = 0 }) => volume + capacity)],
    "rate of a reaction": [
      decay,
      walls?.speeds,
      [walls?.viscosity, walls?.diffusivity],
      tanks.map((tank) => tank.decay),
    ],
    concentration: [initial, ...sources.map(({ series }) => series.values)],
    flow: [flows.values, demands.values],
  };
  for (const [name, lists] of Object.entries(parts))
    for (const list of lists)
      for (const value of list ?? []) {
        if (Number.isFinite(value)) continue;
        const odd = lines.find(({ words }) => words.slice(1).some((word) => /^[+-]?(nan|inf)/i.test(word)));
        const advice = 'Look for "nan", "inf" or an extreme number in the model.';
        throw badFile(`EPANET gives a ${name} that is not finite. ${advice}`, odd?.number);
      }
}

/** A model that halts only because of the problem's steps or demands gets a second run, in which EPANET goes on. */
export async function runHydraulics(input: Input, grid: Grid, demandFactor: number): Promise<Omit<Run, "reached">> {
  checkLimit("horizon", grid.horizon, LIMITS.hydraulicSeconds, "seconds", "Use a shorter horizon.");
  const run = (goesOn: boolean): Promise<[Run, string]> =>
    withProject(input, (project) => readModel(project, input, grid, demandFactor, goesOn));
  let [{ water, timing, reached }, report] = await run(false);
  checkFinite(water, input);
  const said: string[] = [];
  if (reached < grid.horizon && !(await withProject(input, runAsSaved))[1].includes("HALTED")) {
    said.push(
      `The model runs as it is saved, but in steps of ${String(timing.report)} s its flows do not converge after ${String(reached)} s. ` +
        "EPANET went on as with UNBALANCED CONTINUE, so the flows may be off at such times. Other steps may avoid that.",
    );
    [{ water, timing, reached }, report] = await run(true);
    checkFinite(water, input);
  }
  const warnings = warningsIn(report);
  if (reached < grid.horizon)
    throw invalid(
      "graph",
      `EPANET stopped after ${String(reached)} s. ${warnings.map((warning) => `${warning}. `).join("")}` +
        "Mend the model, or set UNBALANCED CONTINUE under [OPTIONS].",
    );
  return { water: { ...water, warnings: [...water.warnings, ...said, ...warnings] }, timing };
}

export async function epanetWater(model: EpanetModel, grid: Grid, demandFactor: number): Promise<Water> {
  return (await runHydraulics(readInput(model), grid, demandFactor)).water;
}
