import { invalid, show } from "../common/errors.js";
import { LIMITS, checkLimit } from "../common/limits.js";
import type { SupplyProblem } from "../problem/types.js";

export interface TimeGrid {
  steps: number;
  dt: number;
  epsilon: number;
}

const DEFAULT_STEPS = 100;

/** Holds the step to the stability limit (27). The default ε is the step: the sharpest queue that is stable. */
export function chooseTimeGrid({ network, horizon, steps: given, epsilon, cells = 1 }: SupplyProblem): TimeGrid {
  let [longest, cause] = [epsilon ?? Infinity, "epsilon"];
  for (const { id, length = 1, velocity = 1 } of network.arcs) {
    const transit = length / velocity / cells;
    if (transit < longest)
      [longest, cause] = [transit, `length/velocity${cells > 1 ? "/cells" : ""} of arc ${show(id)}`];
  }
  const least = Math.ceil((horizon / longest) * (1 - 1e-12));
  const steps = given ?? Math.max(least, DEFAULT_STEPS);
  checkLimit(
    "steps",
    steps,
    LIMITS.steps,
    "steps",
    given ? "Use fewer." : `The ${cause} asks for them: raise it, or shorten the horizon.`,
  );
  if (steps < least) {
    throw invalid(
      "steps",
      `the step ${show(horizon / steps)} is unstable, as it exceeds ${cause} = ${show(longest)}. Use at least ${show(least)} steps.`,
    );
  }
  return { steps, dt: horizon / steps, epsilon: epsilon ?? horizon / steps };
}
