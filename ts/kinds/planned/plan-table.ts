// A plan of the planned model, as `toCsv` writes it and a planner edits it.
import { show } from "../../common/errors.js";
import { type Warnings, badFile } from "../../common/file-errors.js";
import { readRecords } from "../../formats/text/records.js";
import type { Id } from "../../problem/types.js";
import type { PlannedDecisions } from "./types.js";

const NAMES = { arc: ["arc"], step: ["step"], sent: ["sent"], started: ["started"], maintenance: ["maintenance"] };

/** Steps without a row are idle. A maintenance starts at the first step that is marked. */
export function readPlanTable(text: string, ids: readonly Id[], steps: number, warnings: Warnings): PlannedDecisions {
  const known = new Set(ids.map(String));
  const arcs = new Map<string, { sent: Float64Array; started: Float64Array; seen: Uint8Array; start: number }>();
  readRecords(text, { names: NAMES, id: "arc", optional: ["maintenance"] }, {}, warnings, (row) => {
    // The writer puts an apostrophe before an id that a spreadsheet would run as a formula.
    const [id, step] = [known.has(row.id) ? row.id : row.id.replace(/^'/, ""), row.number("step")];
    if (!known.has(id)) throw badFile(`the problem has no arc ${show(row.id)}.`, row.line);
    if (!(Number.isInteger(step) && step >= 0 && step < steps))
      throw badFile(`the step must be a whole number from 0 to ${String(steps - 1)}, but is ${show(step)}.`, row.line);
    const own = arcs.get(id) ?? {
      sent: new Float64Array(steps),
      started: new Float64Array(steps),
      seen: new Uint8Array(steps),
      start: steps,
    };
    arcs.set(id, own);
    if (own.seen[step]++ > 0)
      throw badFile(`arc ${show(id)} has two rows for step ${String(step)}. Keep one.`, row.line);
    [own.sent[step], own.started[step]] = [row.number("sent"), row.number("started")];
    if (row.text("maintenance") !== "" && row.number("maintenance") !== 0) own.start = Math.min(own.start, step);
  });
  return {
    arcs: Array.from(arcs, ([arc, { sent, started }]) => ({ arc, sent, started })),
    maintenance: [...arcs].flatMap(([arc, { start }]) => (start < steps ? [{ arc, start }] : [])),
  };
}
