// The words for the optimiser's failures and warnings, in the problem's own ids.
import type { Wasm } from "../../pkg/core.js";
import { NetpdeError, invalid, show } from "../common/errors.js";
import { grouped } from "../common/words.js";
import { explainDiffusion, wordDiffusion } from "../diffusion/messages.js";
import { explainTransport, wordLostDose } from "../transport/messages.js";
import type { Model } from "./model.js";

export function explainFailure(failure: Wasm.Failure, model: Model): NetpdeError | undefined {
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
  return model.kind === "transport" ? explainTransport(failure, model) : explainDiffusion(failure, model);
}

export function wordWarnings(model: Model, warnings: readonly Wasm.DiffusionWarning[]): string[] {
  const worded = warnings.flatMap((warning) => {
    if (warning.warning === "lostDose") return wordLostDose(model.held.controlIds[warning.control], warning.mass);
    return model.kind === "transport" ? [] : wordDiffusion(warning, model);
  });
  return [...model.warnings, ...model.cost.warnings, ...worded];
}
