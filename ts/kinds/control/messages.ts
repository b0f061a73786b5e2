// The words for the optimiser's failures and warnings, in the problem's own ids.
import type { Wasm } from "../../../pkg/core.js";
import { NetpdeError, invalid, show } from "../../common/errors.js";
import { grouped } from "../../common/words.js";
import type { ControlModel } from "./model.js";

export function explainFailure(failure: Wasm.Failure, model: ControlModel): NetpdeError | undefined {
  const { held, steps } = model;
  if (failure.failure === "unbounded")
    return invalid(
      held.settings[failure.control].path,
      `the cost falls without end as the control at vertex ${show(held.controlIds[failure.control])} ` +
        `${failure.side === "lower" ? "falls. Give it a lower" : "rises. Give it an upper"} bound or a beta above 0, or check the sign of its price.`,
    );
  if (failure.failure === "noRoom") {
    const [path, advice] =
      steps > 1 ? ["hold", "Raise hold, or use fewer controls or steps."] : ["controls", "Use fewer controls."];
    const message = `${path}: ${grouped(failure.count)} control values take too much memory where state bounds bind or beta is 0. ${advice}`;
    return new NetpdeError("limit", message, { path });
  }
  return model.equation.explain(failure, model);
}

export function wordWarnings(model: ControlModel, warnings: readonly Wasm.ControlWarning[]): string[] {
  const worded = warnings.flatMap((warning) => model.equation.wordWarning(warning, model));
  return [...model.warnings, ...model.cost.warnings, ...worded];
}
