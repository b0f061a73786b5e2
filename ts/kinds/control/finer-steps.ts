// Replays a plan on finer steps, which shows what its state does between the ends of its own.
import type { Wasm } from "../../../pkg/core.js";
import { NetpdeError, show } from "../../common/errors.js";
import { LIMITS } from "../../common/limits.js";
import { sameEntries } from "../../common/lists.js";
import { figure } from "../../common/words.js";
import { type Miss, describeMisses } from "./limits.js";
import { type ControlModel, membersOf, withMembers } from "./model.js";
import type { Origin } from "./results.js";
import type { Revisable } from "./revisable.js";
import { Session, joinedMisses, once } from "./session.js";
import { objectiveOf } from "./state.js";

/** How the state bounds fare when the same controls run on finer steps. */
export interface FinerSteps {
  /** The number of those steps. */
  steps: number;
  /** The greatest miss of a state bound, in the state's unit. It is 0 where all are kept. */
  miss: number;
  /** The share of the bounded values, over all vertices and steps, that miss their bound by any amount. */
  share: number;
  /** The limit with that greatest miss. Its `step` is one of the finer steps. */
  worst?: Miss;
  /** With soft bounds, what their misses cost on those steps. */
  penalty?: number;
}

/** A session for finer steps that a prepared problem keeps, with the mesh that it was opened on. */
export interface KeptReplay {
  session?: Session;
  mesh?: Wasm.Mesh;
}

/** A miss matters from this share of its row's size on, and a rise of the penalties from this share of the cost's terms. */
const MATTERS = { miss: 0.02, penalty: 0.1 };

/** These keys play no part in a replay. */
const DROPPED = [
  "lower",
  "upper",
  "price",
  "nominal",
  "ramp",
  "fixedCost",
  "constraints",
  "hold",
  "repeat",
  "choose",
  "sensors",
  "solver",
];

const isSame = (a: Wasm.Mesh, b?: Wasm.Mesh): boolean =>
  a === b ||
  (sameEntries(a.intervals, b?.intervals) &&
    sameEntries(a.graded?.edges, b?.graded?.edges) &&
    sameEntries(a.graded?.widths, b?.graded?.widths));

const boundedValues = (model: ControlModel, count: (bound: Wasm.StateBound) => number): number =>
  membersOf(model)
    .flatMap(({ cost }) => cost.message.stateBounds)
    .reduce((sum, bound) => sum + bound.vertices.length * count(bound), 0);

async function finerModel(
  model: ControlModel,
  meshes: Wasm.Mesh[],
  split: number,
  rebuild: Revisable["rebuild"],
): Promise<ControlModel> {
  const controls = model.held.controlIds.map((vertex, c) => ({ vertex, kind: model.held.settings[c].kind }));
  const built = await rebuild({
    ...Object.fromEntries(DROPPED.map((key) => [key, undefined])),
    controls,
    steps: split * model.steps,
    split,
  });
  return withMembers(built, (member, s) => {
    // The first step's end is the first time that a plan can answer for.
    const stateBounds = member.cost.message.stateBounds.map((bound) => ({
      ...bound,
      firstStep: Math.min(Math.max(bound.firstStep, member.cost.message.periodic ? 0 : split - 1), bound.endStep),
    }));
    const own = {
      ...member,
      cost: { ...member.cost, message: { ...member.cost.message, sensors: undefined, stateBounds } },
    };
    return model.equation.finer.onMesh?.(own, meshes[s]) ?? own;
  });
}

function judgeOne(finer: ControlModel, controls: Float64Array, mesh: Wasm.Mesh, kept?: KeptReplay): Wasm.Judgement {
  const judgeIn = (session: Session): Wasm.Judgement =>
    session.run(finer, (raw, caller) => raw.judge({ cost: finer.cost.message, method: {}, controls }, caller));
  if (!kept) return once(judgeIn);
  if (!kept.session?.available || !isSame(mesh, kept.mesh)) {
    kept.session?.free();
    [kept.session, kept.mesh] = [new Session(), mesh];
  }
  return judgeIn(kept.session);
}

/** Scenarios go one after another, so that they take the memory of one. */
function judge(finer: ControlModel, controls: Float64Array, meshes: Wasm.Mesh[], kept?: KeptReplay): Wasm.Judgement {
  if (!finer.scenarios) return judgeOne(finer, controls, meshes[0], kept);
  const each = finer.scenarios.map(({ model }, s) => judgeOne(model, controls, meshes[s]));
  return {
    penalty: finer.scenarios.reduce((sum, { probability }, s) => sum + probability * each[s].penalty, 0),
    misses: joinedMisses(each),
  };
}

function wordMiss(
  finer: ControlModel,
  { side, limit, vertex, scenario, by, step = 0 }: Miss,
  { steps, share }: FinerSteps,
): string {
  const where = `vertex ${show(vertex)}${scenario === undefined ? "" : ` in scenarios[${String(scenario)}]`}`;
  return (
    `On ${String(steps)} steps, this plan misses the ${side} bound ${show(limit)} at ${where} by ${by.toPrecision(2)}, at time ` +
    `${figure((step + 1) * finer.cost.step)}, and ${figure(100 * share, 2)}% of the bounded values miss their bound. Use more steps.`
  );
}

/** `keptNow` gives a prepared problem's session once that is needed. */
export async function replayFiner(
  { model, solution, outcome }: Origin,
  rebuild: Revisable["rebuild"],
  keptNow?: () => KeptReplay | undefined,
): Promise<{ finerSteps?: FinerSteps; warnings: string[] }> {
  const { answer } = outcome;
  const discretisations = answer.scenarios?.map(([own]) => own.discretisation as Wasm.Discretisation) ?? [
    outcome.discretisation,
  ];
  const [meshes, count] = [discretisations.map(({ mesh }) => mesh), model.held.controls.length];
  const allowed = membersOf(model).flatMap((member, s) => model.equation.finer.split(member, discretisations[s]));
  const room = Math.min(
    LIMITS.steps,
    LIMITS.controlSteps / count,
    LIMITS.readings / boundedValues(model, ({ relativeTo }) => (relativeTo === undefined ? 1 : 2)),
  );
  const split = Math.floor(Math.min(...allowed, room / model.steps));
  const unchecked = (why: string): { warnings: string[] } => ({
    warnings: [`The state bounds were checked only where the steps end, since on finer steps ${why}`],
  });
  if (split < 2) return unchecked("the problem would be too large.");
  const controls = new Float64Array(split * solution.controls.length).map(
    (_, i) => solution.controls[Math.floor(i / count / split) * count + (i % count)],
  );

  let finer: ControlModel, found: Wasm.Judgement;
  try {
    finer = await finerModel(model, meshes, split, rebuild);
    found = judge(finer, controls, meshes, keptNow?.());
  } catch (error) {
    // Data may be sound at the steps' ends alone, and the answer is too dear to lose.
    if (error instanceof NetpdeError && error.code !== "internal") return unchecked(`this came up: ${error.message}`);
    throw error;
  }
  const greatest = (misses: Wasm.Miss[]): Miss | undefined =>
    describeMisses(finer, misses.sort((a, b) => b.by - a.by).slice(0, 1)).at(0);
  const [worst, { stateBounds }] = [greatest(found.misses), model.cost.message];
  const finerSteps = {
    steps: finer.steps,
    miss: worst?.by ?? 0,
    share: worst
      ? found.misses.reduce((sum, { steps }) => sum + steps, 0) /
        boundedValues(finer, (bound) => bound.endStep - bound.firstStep)
      : 0,
    ...(worst && { worst }),
    ...(stateBounds.some(({ penalty }) => penalty !== undefined) && { penalty: found.penalty }),
  };
  const grave = greatest(
    found.misses.filter(
      ({ limit, by, size }) => stateBounds[limit.origin.index].penalty === undefined && by > MATTERS.miss * size,
    ),
  );
  const warnings = grave ? [wordMiss(finer, grave, finerSteps)] : [];
  const terms = objectiveOf(model, { ...answer, controlCost: Math.abs(answer.controlCost) });
  if (
    found.penalty - answer.penalty > MATTERS.penalty * terms &&
    found.misses.some(({ by, size }) => by > MATTERS.miss * size)
  )
    warnings.push(
      `On ${String(finer.steps)} steps, this plan's penalties are ${figure(found.penalty)}, and not ${figure(answer.penalty)}. Use more steps.`,
    );
  return { finerSteps, warnings };
}
