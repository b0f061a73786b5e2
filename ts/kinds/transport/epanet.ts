// An EPANET model as EPANET itself reads it, in metres, seconds and mg/L.
import type { Wasm } from "../../../pkg/core.js";
import { invalid, show } from "../../common/errors.js";
import { badFile, lineAt } from "../../common/file-errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { type FlatGraph, flattenGraph } from "../../graph/flat.js";
import { solveHydraulics, warningsIn } from "./hydraulics.js";
import { COUNT, LINK, NODE, NODE_TYPE, OPTION, PLAIN_PIPE, type Project, TIME, withProject } from "./toolkit.js";
import { type GivenSource, type Grid, type Water, checkSize, constant } from "./water.js";

export const DAY = 86_400;
/** A mass source is in mg/min. */
export const MG_PER_MINUTE = 60_000;
const [FOOT, GALLON] = [0.3048, 0.003785411784];
/** In m³/s: CFS, GPM, MGD, IMGD and AFD, which go with feet and inches, then LPS, LPM, MLD, CMH, CMD and CMS. */
const US_FLOWS = [FOOT ** 3, GALLON / 60, (1e6 * GALLON) / DAY, 4546.09 / DAY, (43_560 * FOOT ** 3) / DAY];
const FLOWS = [...US_FLOWS, 1e-3, 1e-3 / 60, 1e3 / DAY, 1 / 3600, 1 / DAY, 1];
/** EPANET's values for water and chlorine at 20 °C, of which the options are multiples. */
const [VISCOSITY, DIFFUSIVITY] = [1.1e-5 * FOOT ** 2, 1.3e-8 * FOOT ** 2];
/** EPANET takes less flow than this for none. */
const STAGNANT = (0.005 * GALLON) / 60;
const SOURCE_TYPES = ["CONCEN", "MASS", "SETPOINT", "FLOWPACED"] as const;
const MIXING = ["MIXED", "2COMP", "FIFO", "LIFO"];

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

/** An order matters only where its reaction has a coefficient. */
function oddReactions(project: Project, { decay, walls, tanks }: Water["network"]): string | undefined {
  const used = {
    BULK: [OPTION.bulkOrder, decay.some(Boolean)],
    WALL: [OPTION.wallOrder, walls?.speeds.some(Boolean)],
    TANK: [OPTION.tankOrder, tanks.some((tank) => tank.decay !== 0)],
  } as const;
  for (const [name, [code, isUsed]] of Object.entries(used)) {
    const order = project.real("getoption", code);
    if (isUsed && order !== 1) return `ORDER ${name} ${show(order)}`;
  }
  const limit = project.real("getoption", OPTION.limit);
  return limit !== 0 && (used.BULK[1] || used.TANK[1]) ? `LIMITING POTENTIAL ${show(limit)}` : undefined;
}

function readTanks(project: Project, types: number[], metre: number): Wasm.Tank[] {
  return types.flatMap((type, vertex) => {
    if (type !== NODE_TYPE.tank) return [];
    const value = (code: number): number => project.real("getnodevalue", vertex + 1, code);
    if (value(NODE.mixing) !== 0)
      throw badFile(
        `The tank ${show(project.text("getnodeid", vertex + 1))} has the mixing model ${MIXING[value(NODE.mixing)]}, ` +
          "but only MIXED is supported. Remove its line under [MIXING].",
      );
    const [volume, capacity] = [NODE.initialVolume, NODE.greatestVolume].map((code) => value(code) * metre ** 3);
    return { vertex, volume, capacity, decay: -value(NODE.bulk) / DAY };
  });
}

function readModel(project: Project, grid: Grid, demandFactor: number): Omit<Water, "warnings"> & { reached: number } {
  const [nodes, links] = [COUNT.nodes, COUNT.links].map((kind) => project.integer("getcount", kind));
  checkSize(Math.max(nodes, links), grid);
  const flowUnit = project.integer("getflowunits");
  const [metre, bore] = flowUnit < US_FLOWS.length ? [FOOT, FOOT / 12] : [1, 1e-3];
  const [types, { follows, isSubstance, unit }] = [
    each(nodes, (v) => project.integer("getnodetype", v)),
    project.quality(),
  ];
  // Pumps and valves hold no water, and in EPANET nor do pipes with a check valve.
  const holds = each(links, (e) => project.integer("getlinktype", e) === PLAIN_PIPE);
  const ofPipes = (code: number, factor: number): Float64Array =>
    project.column("link", code).map((value, e) => (holds[e] ? factor * value : 0));
  const [diameters, lengths] = [ofPipes(LINK.diameter, bore), ofPipes(LINK.length, metre)];
  const [graph, tanks] = [
    readGraph(project, nodes, project.column("link", LINK.length)),
    readTanks(project, types, metre),
  ];
  const initial = project.column("node", NODE.initial);
  project.call("setoption", OPTION.demandFactor, demandFactor * project.real("getoption", OPTION.demandFactor));
  const { reached, taps, ...hydraulics } = solveHydraulics(project, grid, types, FLOWS[flowUnit]);
  const network = {
    ...grid,
    ...hydraulics,
    vertices: nodes,
    tail: graph.tail,
    head: graph.head,
    volumes: lengths.map((length, e) => (Math.PI / 4) * diameters[e] ** 2 * length),
    decay: ofPipes(LINK.bulk, -1 / DAY),
    walls: {
      speeds: ofPipes(LINK.wall, -metre / DAY),
      diameters,
      lengths,
      viscosity: VISCOSITY * project.real("getoption", OPTION.viscosity),
      diffusivity: DIFFUSIVITY * project.real("getoption", OPTION.diffusivity),
    },
    tanks,
    reservoirs: Uint32Array.from(types.keys()).filter((v) => types[v] === NODE_TYPE.reservoir),
    mustBalance: false,
    stagnant: STAGNANT,
  };
  return {
    isInline: false,
    graph,
    network,
    reached,
    taps,
    initial: Array.from(initial, (value) => (isSubstance ? unit * value : 0)),
    sources: readSources(project, nodes, unit, grid),
    oddReactions: oddReactions(project, network),
    oddInitial: isSubstance
      ? undefined
      : `The model follows ${follows}, so it has no concentrations, and 0 was taken. Give them in initial and fixed.`,
  };
}

/** EPANET reads "nan" and "inf" as numbers, and computes on with them. */
function checkFinite({ network, initial, sources }: Omit<Water, "warnings">, text: string): void {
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
        const odd = /^[^;\n]*[ \t][+-]?(nan|inf)/im.exec(text);
        const advice = 'Look for "nan", "inf" or an extreme number in the model.';
        throw badFile(
          `EPANET gives a ${name} that is not finite. ${advice}`,
          odd ? lineAt(text, odd.index) : undefined,
        );
      }
}

export async function epanetWater(text: string, grid: Grid, demandFactor: number): Promise<Water> {
  checkLimit("graph.inp", text.length, LIMITS.modelBytes, "characters", "Solve a part of the network.");
  checkLimit("horizon", grid.horizon, LIMITS.hydraulicSeconds, "seconds", "Use a shorter horizon.");
  const [{ reached, ...water }, report] = await withProject(text, (project) => readModel(project, grid, demandFactor));
  checkFinite(water, text);
  const warnings = warningsIn(report);
  if (reached < grid.horizon)
    throw invalid(
      "graph",
      `EPANET stopped after ${String(reached)} s. ${warnings.map((warning) => `${warning}. `).join("")}` +
        "Mend the model, or set UNBALANCED CONTINUE under [OPTIONS].",
    );
  return { ...water, warnings };
}
