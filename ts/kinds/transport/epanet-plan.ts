import { invalid, show } from "../../common/errors.js";
import type { Id } from "../../problem/types.js";
import { checkOptions } from "../../problem/validate.js";
import { checkResult } from "../results.js";
import { checkTransport } from "./schema.js";
import type { TransportStatement } from "./types.js";

interface Doses {
  kind: "transport";
  objective: number;
  controls: readonly { vertex: Id; values: readonly number[] }[];
}

/**
 * The problem's EPANET model with the doses of a result or a simulation as sources, and with the problem's own horizon,
 * steps, concentrations and reaction. It runs that file through EPANET. If the plan misses a state bound there, a warning
 * joins the result's `warnings` and heads the file. With `{ bytes: true }`, it gives the file in the model's own encoding.
 *
 * @example
 * const inp = await toEpanet(dosing, await solve(dosing));
 */
export async function toEpanet<AsBytes extends boolean = false>(
  problem: TransportStatement,
  result: Doses,
  options?: { bytes?: AsBytes },
): Promise<AsBytes extends true ? Uint8Array : string> {
  checkTransport(problem);
  checkResult(result);
  checkOptions(options, ["bytes"]);
  if ((result.kind as string) !== "transport" || !Array.isArray(result.controls))
    throw invalid("result", `is of the kind ${show(result.kind)}, but only "transport" has doses for EPANET.`);
  if (typeof problem.initial === "object")
    throw invalid(
      "initial",
      "is an earlier state, but an EPANET file cannot hold the water in its pipes. Write the doses as CSV instead.",
    );
  const [own, plan] = structuredClone([{ ...problem, scenarios: undefined }, result.controls] as const);
  const { text, bytes, warnings } = await (await import("./epanet/export.js")).writePlan(own, plan);
  const known: unknown = (result as { warnings?: unknown }).warnings;
  if (Array.isArray(known) && Object.isExtensible(known))
    known.push(...warnings.filter((warning) => !known.includes(warning)));
  return (options?.bytes ? bytes : text) as never;
}
