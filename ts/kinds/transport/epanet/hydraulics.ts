// Runs EPANET's hydraulics over the horizon, and passes on what it warns of.
import type { Wasm } from "../../../../pkg/core.js";
import { Warnings } from "../../../common/file-errors.js";
import { LIMITS, checkLimit } from "../../../common/limits.js";
import { LINK, NODE, NODE_TYPE, type Project } from "./toolkit.js";
import type { Grid } from "../water.js";

export interface Hydraulics {
  flows: Wasm.Series;
  /** The junctions where water enters at some time, and what enters there, as a demand below 0. */
  consumers: Uint32Array;
  demands: Wasm.Series;
  /** The junctions that have a demand above 0 at some time. */
  taps: Uint32Array;
  /** The time up to which EPANET solved. */
  reached: number;
}

/** Runs the model with its own times. The report says whether it halted. */
export function runAsSaved(project: Project): void {
  project.call("setreport", "MESSAGES YES");
  project.call("openH");
  project.call("initH", 0);
  do project.integer("runH");
  while (project.integer("nextH") > 0);
  project.call("closeH");
}

/** `unit` is the model's unit of flow in m³/s. */
export function solveHydraulics(project: Project, grid: Grid, types: readonly number[], unit: number): Hydraulics {
  project.call("setstatusreport", 0);
  project.call("setreport", "MESSAGES YES");
  project.call("openH");
  project.call("initH", 0);
  const [ends, rows] = [new Array<number>(), new Array<Float64Array>()];
  const inflows = new Map<number, [period: number, demand: number][]>();
  const isTap = new Uint8Array(types.length);
  for (let time = 0; time < grid.horizon;) {
    project.integer("runH");
    const row = project.column("link", LINK.flow);
    project.column("node", NODE.demand).forEach((demand, v) => {
      if (demand > 0 && types[v] === NODE_TYPE.junction) isTap[v] = 1;
      if (demand < 0 && types[v] === NODE_TYPE.junction && !inflows.get(v)?.push([rows.length, demand]))
        inflows.set(v, [[rows.length, demand]]);
    });
    const length = project.integer("nextH");
    if (length <= 0) break;
    ends.push((time += length));
    const advice = "Use a shorter horizon, or look for a pump or valve that switches every few seconds.";
    checkLimit("horizon", rows.push(row) * row.length, LIMITS.flowValues, "flows × hydraulic periods", advice);
  }
  project.call("closeH");

  const [width, periods] = [rows.at(0)?.length ?? 0, Float64Array.from(ends)];
  const [flows, demands] = [width, inflows.size].map((count) => new Float64Array(count * rows.length));
  rows.forEach((row, period) => {
    for (let e = 0; e < width; e++) flows[period * width + e] = unit * row[e];
  });
  [...inflows.values()].forEach((entries, i) => {
    for (const [period, demand] of entries) demands[period * inflows.size + i] = unit * demand;
  });
  return {
    flows: { ends: periods, values: flows },
    consumers: Uint32Array.from(inflows.keys()),
    demands: { ends: periods, values: demands },
    taps: Uint32Array.from(isTap.keys()).filter((v) => isTap[v]),
    reached: ends.at(-1) ?? 0,
  };
}

/** Each kind of warning in a report once, with the time at which it first came. */
export function warningsIn(report: string): string[] {
  const warnings = new Warnings();
  for (const [, said] of report.matchAll(/^ *WARNING: *(.*?)\.? *\r?$/gm)) {
    const time = / at ([\d:]+) hrs/.exec(said);
    warnings.add(`EPANET warns: ${said.replace(time?.[0] ?? "", "")}`, time ? `at ${time[1]}` : undefined);
  }
  return warnings.list();
}
