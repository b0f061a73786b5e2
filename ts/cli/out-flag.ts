// The file of --out: a result in one of its forms, or a plan in its EPANET model.
import type { EveryProblem, EveryResult, EverySimulation } from "../api/types.js";
import { writerFor } from "../documents/result-files.js";
import { toEpanet } from "../kinds/transport/epanet-plan.js";
import { save } from "./output.js";
import { usageError } from "./terminal.js";

const isEpanet = (file: string): boolean => /\.inp$/i.test(file);

/** Without the problem, it checks only the ending. */
export function checkOutFlag(out: string | undefined, problem?: EveryProblem): void {
  if (out === undefined || writerFor(out)) return;
  if (!isEpanet(out)) throw usageError("--out must end in .json, .csv or .geojson, or in .inp for doses.");
  if (problem && !(problem.kind === "transport" && "inp" in problem.graph))
    throw usageError("--out can end in .inp only for a transport problem on an EPANET model.");
}

/** Gives the way to save the file. A plan is written at once, so that EPANET's verdict joins the result's warnings. */
export async function prepareOut(
  out: string | undefined,
  problem: EveryProblem,
  result: EveryResult | EverySimulation,
): Promise<() => Promise<void>> {
  if (out === undefined) return () => Promise.resolve();
  if (!isEpanet(out) || problem.kind !== "transport" || result.kind !== "transport")
    return async () => save(out, writerFor(out)?.(result) ?? []);
  const plan = toEpanet(problem, result, { bytes: true });
  // One that cannot be written fails when it is saved, and costs no other output.
  await plan.catch(() => undefined);
  return async () => save(out, [await plan]);
}
