// A substance that given flows carry.
import { series } from "../../problem/schema.js";
import { ensureHighs } from "../../runtime/highs.js";
import { core } from "../../runtime/modules.js";
import { controlKind } from "../control/kind.js";
import { type Revisable, detach } from "../control/prepared.js";
import { transportEquation } from "./equation.js";
import { buildTransport, isLargeLinear, reviseTransport, waterOf } from "./model.js";
import { transportSchema } from "./schema.js";
import { HYDRAULIC_KEYS, type TransportStatement } from "./types.js";

async function revisable(given: TransportStatement): Promise<Revisable> {
  const problem = detach(given);
  const [water] = await Promise.all([waterOf(given), core.load()]);
  const model = buildTransport(problem, water);
  return {
    model,
    revise: (changes) => reviseTransport(model, water, { ...problem, ...changes }, Object.keys(changes)),
  };
}

export const transport = controlKind<TransportStatement>({
  kind: "transport",
  schema: transportSchema,
  operatorKeys: HYDRAULIC_KEYS,
  records: { fixed: series },
  equation: transportEquation,
  async build(problem, isForSolve) {
    if (isForSolve && isLargeLinear(problem)) void ensureHighs();
    return (await revisable(problem)).model;
  },
  revisable,
});
