import { invalid, show } from "../common/errors.js";
import { isObject } from "../problem/validate.js";

/** What a plot or a writer can take. Diffusion results from a file or a queue have their controls, but not their graph. */
type Usable = "supply" | "controls" | "state";

export function checkResult(result: unknown, ...usable: Usable[]): void {
  if (
    !isObject(result) ||
    !Array.isArray(result.kind === "supply" ? result.arcs : result.controls) ||
    !("objective" in result)
  )
    throw invalid("result", "must be what solve or simulate returned. Did you leave out an await?");
  if (result.kind === "supply" ? !usable.includes("supply") : usable.every((use) => use === "supply"))
    throw invalid("result", `is of the kind ${show(result.kind)}, which this function does not take.`);
  if (result.kind !== "supply" && usable.includes("state") && typeof result.stateAt !== "function")
    throw invalid(
      "result",
      "comes from a file or a queue, and has no graph. Pass await simulate(problem, result.controls).",
    );
}
