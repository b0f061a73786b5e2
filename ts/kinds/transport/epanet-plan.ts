import { invalid, show } from "../../common/errors.js";
import type { Id } from "../../problem/types.js";
import { checkResult } from "../results.js";
import { checkTransport } from "./schema.js";
import type { TransportStatement } from "./types.js";

/**
 * The problem's EPANET model with the doses of a result or a simulation as mass sources, and with the problem's own
 * horizon, step, concentrations and reaction. EPANET then runs the same plan.
 *
 * @example
 * const inp = await toEpanet(dosing, await solve(dosing));
 */
export async function toEpanet(
  problem: TransportStatement,
  result: { kind: "transport"; objective: number; controls: readonly { vertex: Id; values: readonly number[] }[] },
): Promise<string> {
  checkTransport(problem);
  checkResult(result);
  if ((result.kind as string) !== "transport" || !Array.isArray(result.controls))
    throw invalid("result", `is of the kind ${show(result.kind)}, but only "transport" has doses for EPANET.`);
  if (typeof problem.initial === "object")
    throw invalid(
      "initial",
      "is an earlier state, but an EPANET file cannot hold the water in its pipes. Write the doses as CSV instead.",
    );
  const [own, plan] = structuredClone([{ ...problem, scenarios: undefined }, result.controls] as const);
  return (await import("./export.js")).writePlan(own, plan);
}
