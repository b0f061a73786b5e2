// Which pictures answer a problem with controls at vertices.
import type { Pictures } from "../pictures.js";
import { stateLimits, tellingSteps } from "./demands.js";
import type { Vocabulary } from "./model.js";
import { controlsChart } from "./plot-controls.js";
import { plotState } from "./plot-network.js";
import { rangeChart, verticesChart } from "./plot-vertices.js";
import { type Controlled, requireGraph } from "./results.js";
import { stateScene } from "./scene.js";

/** From so many vertices with limits on, they are summed up as well. */
const MANY_LIMITS = { steady: 17, overTime: 6 };

export function controlPictures(words: Vocabulary): Pictures<Controlled> {
  const charts = (result: Controlled, width: number): string[] => {
    requireGraph(result);
    const isMany = stateLimits(result).size >= (result.times ? MANY_LIMITS.overTime : MANY_LIMITS.steady);
    // Without sensors or a target, no vertex matters more than another.
    const isSummed = isMany || !(result.model().equation.target ?? result.sensors);
    return [
      ...(isSummed && result.times ? [rangeChart(result, { width })] : []),
      ...(isSummed ? [rangeChart(result, { width, by: "vertex" })] : []),
      verticesChart(result, { width }),
      ...(result.controls.length > 0 ? [controlsChart(result, { width }, words)] : []),
    ];
  };
  return {
    network: plotState,
    controls: (result, options) => controlsChart(result, options, words),
    vertices: verticesChart,
    range: rangeChart,
    charts,
    overview(result, width) {
      requireGraph(result);
      return plotState(result, { width, steps: tellingSteps(result) });
    },
    startsWithNetwork: (result) => !result.times,
    scene: stateScene,
  };
}
