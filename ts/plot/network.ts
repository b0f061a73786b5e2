import type { Diffusion } from "../control/results.js";
import type { PlannedSimulation } from "../planning/results.js";
import { checkResult } from "../results/check.js";
import type { SupplySimulation } from "../supply/results.js";
import type { NetworkPlotOptions } from "./options.js";
import { plotState } from "./states.js";
import { plotUtilisation } from "./utilisation.js";

/**
 * The network as SVG text. For diffusion and transport it is coloured by the state, with the controls, the sensors and the
 * limits that bind marked. A supply network is coloured by how much of each arc's capacity is in use.
 *
 * @example
 * const svg = plotNetwork(result, { width: 600, title: "Groundwater head" });
 */
export function plotNetwork(
  result: Diffusion | SupplySimulation | PlannedSimulation,
  options: NetworkPlotOptions = {},
): string {
  checkResult(result, "supply", "state");
  return result.kind === "supply" ? plotUtilisation(result, options) : plotState(result, options);
}
