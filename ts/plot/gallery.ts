// Which pictures answer which kind of problem, the most telling first.
import type { ProblemName, Result } from "../api/functions.js";
import type { Diffusion } from "../control/results.js";
import { isPlanned } from "../planning/types.js";
import { plotControls } from "./controls.js";
import { stateLimits } from "./demands.js";
import { plotOutflow, plotQueues } from "./flows.js";
import { plotRouting } from "./routing.js";
import { plotTimeline } from "./timeline.js";
import { plotRange, plotVertices } from "./vertices.js";

/** From so many vertices with limits on, they are summed up as well. */
const MANY_LIMITS = { steady: 17, overTime: 6 };

/** Four steps that end with the last. The one where the controls are largest takes the place of the nearest other. */
export function tellingSteps({ times = [0], controls }: Diffusion): number[] {
  const effort = times.map((_, k) =>
    controls.reduce((sum, own) => sum + ("values" in own ? Math.abs(own.flux[k]) : 0), 0),
  );
  const peak = effort.lastIndexOf(effort.reduce((most, own) => Math.max(most, own), 0));
  const steps = [1, 2, 3, 4].map((quarter) => Math.ceil((quarter * times.length) / 4) - 1);
  if (peak < steps[3]) steps[Math.min(Math.max(Math.round((4 * (peak + 1)) / times.length) - 1, 0), 2)] = peak;
  return [...new Set(steps)].sort((a, b) => a - b);
}

/** All pictures but that of the network. */
export function chartsOf(result: Result<ProblemName>, width: number): string[] {
  const size = { width };
  if (isPlanned(result)) return [plotTimeline, plotOutflow, plotQueues].map((plot) => plot(result, size));
  if (result.kind === "supply")
    return [plotOutflow, plotQueues, plotTimeline, ...(result.routing.length > 0 ? [plotRouting] : [])].map((plot) =>
      plot(result, size),
    );
  const isMany = stateLimits(result).size >= (result.times ? MANY_LIMITS.overTime : MANY_LIMITS.steady);
  const isSummed = isMany || (result.kind === "transport" && !result.sensors);
  return [
    ...(isSummed && result.times ? [plotRange(result, size)] : []),
    ...(isSummed ? [plotRange(result, { width, by: "vertex" })] : []),
    plotVertices(result, size),
    ...(result.controls.length > 0 ? [plotControls(result, size)] : []),
  ];
}
