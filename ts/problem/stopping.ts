// The words for a solve that stopped before its proof.
import type { StopReason } from "./types.js";

/** `hasTimeLimit` says whether the user has set one. */
export function adviceOnTime(hasTimeLimit: boolean): string {
  return `To go on for longer, ${hasTimeLimit ? "raise" : "set"} solver.timeLimit.`;
}

/** `onRoundOff` is the advice for a method that could get no further. */
export function wordStop(reason: StopReason, hasTimeLimit: boolean, onRoundOff: string): string {
  const best = "and the result is the best answer so far.";
  const sentences: Record<StopReason, string> = {
    time: `The solve stopped at its time limit, ${best} ${adviceOnTime(hasTimeLimit)}`,
    iterations: `The solve stopped at its limit on iterations, ${best} To go on for longer, raise solver.maxIterations.`,
    interrupted: `The solve was stopped by onProgress, ${best}`,
    "round-off": `Round-off stopped the solve, ${best} ${onRoundOff}`,
  };
  return sentences[reason];
}
