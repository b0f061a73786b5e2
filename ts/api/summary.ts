// A result in words and tables, for a reader who has not seen the manual.
import { invalid } from "../common/errors.js";
import { figure } from "../common/words.js";
import type { Simulated, Table } from "../kinds/kind.js";
import type { Status } from "../problem/types.js";
import { kindOfResult } from "./kinds.js";
import type { EveryResult } from "./types.js";

/** A result as the command and the report show it. All of it is plain text. */
export interface ResultSummary {
  /** How far to trust it. */
  tone: "good" | "doubtful" | "bad";
  /** Its status in a word or two. */
  name: string;
  /** What that status means, in a sentence or two. */
  meaning: string;
  /** Pairs of a name and a value, such as the objective. */
  figures: string[][];
  /** The tables of its controls or arcs, and of what else the problem has. Each starts with its header. */
  tables: string[][][];
}

type Verdict = Pick<ResultSummary, "tone" | "name" | "meaning">;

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

function verdictOf({ status, feasible }: { status: Status; feasible?: boolean }): Verdict {
  if (feasible !== false || status === "infeasible") return VERDICTS[status];
  return {
    tone: "bad",
    name: "Stopped",
    meaning: "No plan was found that keeps all limits. The plan that follows breaks some.",
  };
}

/** The tables that have rows below their header. */
export function tablesOf(simulation: Simulated): Table[] {
  return kindOfResult(simulation)
    .summary.tables(simulation)
    .filter((table) => table.length > 1);
}

/**
 * What the status of a result means, with its main figures and its tables.
 *
 * @example
 * const { meaning, figures, tables } = summarise(result);
 */
export function summarise(result: EveryResult): ResultSummary {
  const { summary } = kindOfResult(result);
  if (!Object.hasOwn(result, "status")) throw invalid("result", "is a simulation. This needs what solve returned.");
  const { status, objective, method, iterations, bound } = result;
  const figures = [
    ["status", status],
    ["objective", figure(objective, 10)],
    ["method", `${method}, ${String(iterations)} ${iterations === 1 ? "iteration" : "iterations"}`],
    ...(bound === undefined ? [] : [["bound", figure(bound, 10)]]),
    ...summary.figures(result),
  ];
  return { ...verdictOf(result), figures, tables: tablesOf(result) };
}
