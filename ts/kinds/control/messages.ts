// The words for the optimiser's failures and warnings, in the problem's own ids.
import type { Wasm } from "../../../pkg/core.js";
import { NetpdeError, invalid, show } from "../../common/errors.js";
import { grouped } from "../../common/words.js";
import type { ControlModel, ScenarioModel } from "./model.js";

/** An error of the scenario at position `s`, with the key that is at fault there. */
export function inScenario<Thrown>(
  error: Thrown,
  s: number,
  { keys }: Pick<ScenarioModel, "keys">,
): Thrown | NetpdeError {
  if (!(error instanceof NetpdeError)) return error;
  const [{ code, message, path = "", line }, place] = [error, `scenarios[${String(s)}]`];
  return keys.includes(path.replace(/\W.*/, ""))
    ? new NetpdeError(code, `${place}.${message}`, { path: `${place}.${path}`, line })
    : new NetpdeError(code, `${message} This is in ${place}.`, { path: error.path, line });
}

export function explainFailure(failure: Wasm.Failure, model: ControlModel): NetpdeError | undefined {
  const { held, steps, scenarios } = model;
  if (failure.failure === "unbounded")
    return invalid(
      held.settings[failure.control].path,
      `the cost falls without end as the control at vertex ${show(held.controlIds[failure.control])} ` +
        `${failure.side === "lower" ? "falls. Give it a lower" : "rises. Give it an upper"} bound or a beta above 0, or check the sign of its price.`,
    );
  if (failure.failure === "noRoom") {
    const [path, advice] =
      steps > 1
        ? ["hold", `Raise hold, or use fewer controls${scenarios ? ", scenarios" : ""} or steps.`]
        : ["controls", "Use fewer controls."];
    const message = `${path}: ${grouped(failure.count)} control values take too much memory where state bounds bind or beta is 0. ${advice}`;
    return new NetpdeError("limit", message, { path });
  }
  if (!scenarios) return model.equation.explain(failure, model);
  const { scenario, cause } = failure.failure === "inScenario" ? failure : { scenario: 0, cause: failure };
  return inScenario(model.equation.explain(cause, scenarios[scenario].model), scenario, scenarios[scenario]);
}

export function wordWarnings(model: ControlModel, warnings: readonly Wasm.ControlWarning[]): string[] {
  const worded = warnings.flatMap((warning) => model.equation.wordWarning(warning, model));
  return [...model.warnings, ...(model.scenarios ? [] : model.cost.warnings), ...worded];
}
