// A substance that given flows carry.
import { series } from "../../problem/schema.js";
import { ensureHighs } from "../../runtime/highs.js";
import { core } from "../../runtime/modules.js";
import { controlKind } from "../control/kind.js";
import { type Reader, detach } from "../control/revisable.js";
import { isStart } from "../control/snapshot.js";
import { transportEquations } from "./equation.js";
import { type TransportModel, buildTransport, isLargeLinear, reviseTransport } from "./model.js";
import { Waters } from "./waters.js";
import { transportSchema } from "./schema.js";
import { HYDRAULIC_KEYS, type TransportStatement } from "./types.js";

function reader(scenarios: number): Reader<TransportStatement> {
  const waters = new Waters(scenarios);
  return {
    graphOf: async (problem) => (await waters.of(problem)(undefined)).graph,
    async revisable(given) {
      const [problem, waterFrom] = [detach(given), waters.of(given)];
      const [water] = await Promise.all([waterFrom(problem.initial), core.load()]);
      const model = buildTransport(problem, water);
      const startsAnew = (changes: Partial<TransportStatement>): boolean =>
        "initial" in changes && (isStart(changes.initial) || isStart(problem.initial));
      const rebuild = async (changes: Partial<TransportStatement>): Promise<TransportModel> => {
        const changed = { ...problem, ...detach(changes) };
        return buildTransport(changed, startsAnew(changes) ? await waterFrom(changed.initial) : water);
      };
      return {
        model,
        revise: (changes) =>
          startsAnew(changes)
            ? rebuild(changes)
            : reviseTransport(model, water, { ...problem, ...changes }, Object.keys(changes)),
        rebuild,
      };
    },
  };
}

export const transport = controlKind<TransportStatement>({
  kind: "transport",
  schema: transportSchema,
  operatorKeys: HYDRAULIC_KEYS,
  records: { fixed: series },
  equation: transportEquations.chemical,
  reader,
  anticipate(problem) {
    if (isLargeLinear(problem)) void ensureHighs();
  },
});
