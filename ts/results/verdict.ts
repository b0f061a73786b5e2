// What a status means, for a reader who has not seen the manual.
import type { Status } from "../problem/types.js";

export interface Verdict {
  tone: "good" | "doubtful" | "bad";
  name: string;
  meaning: string;
}

const VERDICTS: Record<Status, Verdict> = {
  optimal: { tone: "good", name: "Optimal", meaning: "netpde has checked that no other choice costs less." },
  local: {
    tone: "doubtful",
    name: "Local optimum",
    meaning: "This is the best answer that was found, but a better one may exist.",
  },
  stopped: {
    tone: "bad",
    name: "Stopped",
    meaning: "The solve ended before it was done. What follows is where it stood, and may be far from the optimum.",
  },
  infeasible: {
    tone: "bad",
    name: "Infeasible",
    meaning: "The problem's limits cannot all hold. What follows is no solution, and only shows where they clash.",
  },
};

export function verdictOf({ status, feasible }: { status: Status; feasible?: boolean }): Verdict {
  if (feasible !== false || status === "infeasible") return VERDICTS[status];
  return {
    tone: "bad",
    name: "Stopped",
    meaning: "No plan was found that keeps all limits. The plan that follows breaks some.",
  };
}
