import { invalid, show } from "../../common/errors.js";
import type { Id, TransportProblem } from "../../problem/types.js";
import { validateProblem } from "../../problem/validate.js";
import { checkResult } from "../../results/check.js";

/**
 * The problem's EPANET model with the doses of a result or a simulation as mass sources, and with the problem's own
 * horizon, step, concentrations and reaction. EPANET then runs the same plan.
 *
 * @example
 * const inp = await toEpanet(dosing, await solve(dosing));
 */
export async function toEpanet(
  problem: TransportProblem,
  result: { kind: "transport"; objective: number; controls: readonly { vertex: Id; values: readonly number[] }[] },
): Promise<string> {
  validateProblem(problem);
  checkResult(result, "controls");
  for (const kind of [problem.kind, result.kind] as string[])
    if (kind !== "transport")
      throw invalid("kind", `only "transport" has doses for EPANET, but this is ${show(kind)}.`);
  const [own, plan] = structuredClone([problem, result.controls] as const);
  return (await import("../../transport/export.js")).writePlan(own, plan);
}
