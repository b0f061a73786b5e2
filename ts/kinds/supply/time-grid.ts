// Holds the time grid that Rust chose, or the one that was given, to the limits.
import type { Wasm } from "../../../pkg/core.js";
import { invalid, show } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import type { StatedSupply } from "./model.js";

export function checkTimeGrid(
  { arcs, input }: StatedSupply,
  { steps, least, longest, limitingArc, pauses }: Wasm.Survey,
): void {
  const cause =
    limitingArc === undefined
      ? "epsilon"
      : `length/velocity${input.cells > 1 ? "/cells" : ""} of arc ${show(arcs.ids[limitingArc])}`;
  const advice = input.steps ? "Use fewer." : `The ${cause} asks for them: raise it, or shorten the horizon.`;
  checkLimit("steps", steps, LIMITS.steps, "steps", advice);
  if (steps < least) {
    throw invalid(
      "steps",
      `the step ${show(input.horizon / steps)} is unstable, as it exceeds ${cause} = ${show(longest)}. Use at least ${show(least)} steps.`,
    );
  }
  checkLimit(
    "steps",
    arcs.ids.length * steps * input.cells,
    LIMITS.arcSteps,
    "arcs × steps × cells",
    "Use fewer steps or cells.",
  );
  const e = pauses.findIndex((pause) => pause > steps);
  if (e >= 0)
    throw invalid(
      `network.arcs[${String(e)}].maintenance.duration`,
      `must fit within the horizon ${show(input.horizon)}.`,
    );
}
