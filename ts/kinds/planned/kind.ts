// The planned supply model.
import { NetpdeError, invalid } from "../../common/errors.js";
import { check, checkProtoEntry, refuseFiles } from "../../problem/validate.js";
import { refuseOtherModel } from "../arcs/schema.js";
import type { Kind } from "../kind.js";
import { exportPlanned, simulatePlanned, solvePlanned } from "./operations.js";
import { type PlannedResult, type PlannedSimulation, type SavedPlannedResult, asPlannedResult } from "./results.js";
import { plannedInflowSchema, plannedSchema } from "./schema.js";
import { plannedSummary } from "./summary.js";
import type { PlannedProblem } from "./types.js";

export const planned: Kind<PlannedProblem, PlannedSimulation, PlannedResult> = {
  marks: { kind: "supply", model: "planned" },
  decisions: "arcs",
  elements: "arcs",
  members: [
    "model",
    "feasible",
    "violations",
    "cost",
    "steps",
    "dt",
    "maintenance",
    "orders",
    "inflow",
    "arcs",
    "units",
    "conflict",
  ],
  summary: plannedSummary,
  validate(problem) {
    refuseOtherModel(problem);
    refuseFiles(problem);
    check<unknown>(plannedSchema(), problem);
    checkProtoEntry(problem.inflow, plannedInflowSchema(), "inflow");
  },
  solve: solvePlanned,
  simulate: simulatePlanned,
  replay(problem, saved) {
    if (saved !== undefined) return simulatePlanned(problem, saved);
    throw new NetpdeError("invalid-input", "Give the plan to check with --controls, as a result or a CSV table.");
  },
  gradient() {
    throw invalid(
      "model",
      "the planned model has no gradient. Solve it, and read each arc's capacitySaving and bufferSaving.",
    );
  },
  exportLp: exportPlanned,
  pack: (result) => ({ own: result }),
  unpack: ({ own }) => asPlannedResult(own as SavedPlannedResult),
};
