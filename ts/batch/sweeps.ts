// Quick solves of one problem travel many to a message, with their numbers in one array. Copying an object for each
// between threads would take longer than the solve.
import type { Wasm } from "../../pkg/core.js";
import { CONTROL_COST_KEYS, type ControlCosts } from "../control/cost.js";
import type { Origin } from "../control/results.js";
import type { Outcome } from "../control/session.js";
import type { Solved } from "../control/verdicts.js";
import { isObject } from "../problem/validate.js";
import type { Request } from "./types.js";

/** Whether a result has only numbers of its own, so that all else can be taken from another such result. */
export function isPlain({ model, solution }: Origin, warnings: readonly string[]): boolean {
  const { message, choose } = model.cost;
  return (
    solution.status === "optimal" &&
    warnings.length + message.stateBounds.length === 0 &&
    (message.sensors ?? choose) === undefined
  );
}

/** Whether two plain results differ only in their numbers. */
export function areAlike(a: Origin, b: Origin): boolean {
  return (
    a.model.operator === b.model.operator &&
    a.model.data === b.model.data &&
    a.model.held === b.model.held &&
    a.outcome.discretisation === b.outcome.discretisation &&
    a.solution.method === b.solution.method &&
    a.model.cost.message.hold === b.model.cost.message.hold
  );
}

/** How many numbers a result has. `Session::sweep` in Rust writes the same ones. */
function lengthOf({ model, solution }: Pick<Origin, "model" | "solution">, iterations: number): number {
  return 4 + model.cost.message.controls.length + 2 * solution.controls.length + iterations;
}

/**
 * The variations from `first` on that give numbers for the same keys as the one before, if those keys are all costs of the
 * controls. Their results are like that one's, as long as they are plain.
 */
export function costsLike(tasks: readonly Request[], first: number): ControlCosts[] {
  const keysAt = (i: number): string | undefined => {
    const task = tasks[i];
    if (task.saved || !("variation" in task) || !isObject(task.variation)) return undefined;
    let keys = "";
    for (const key in task.variation) {
      if (typeof task.variation[key] !== "number" || !(CONTROL_COST_KEYS as readonly string[]).includes(key))
        return undefined;
      keys += key;
    }
    return keys;
  };
  const keys = keysAt(first - 1);
  let end = first;
  while (keys !== undefined && end < tasks.length && keysAt(end) === keys) end++;
  return tasks.slice(first, end).map((task) => (task as { variation: ControlCosts }).variation);
}

export class NumberWriter {
  #numbers = new Float64Array(4096);
  #used = 0;

  /** Returns where the result's numbers start. */
  write({ model, solution }: Origin): number {
    const { answer, controls, history } = solution;
    const [start, costs] = [this.#used, model.cost.message.controls];
    const end = start + lengthOf({ model, solution }, history.length);
    const numbers = this.#roomFor(end);
    numbers[start] = solution.residual;
    numbers[start + 1] = answer.tracking;
    numbers[start + 2] = answer.controlCost;
    numbers[start + 3] = history.length;
    numbers.set(costs, start + 4);
    numbers.set(controls, start + 4 + costs.length);
    numbers.set(answer.flux, start + 4 + costs.length + controls.length);
    numbers.set(history, end - history.length);
    this.#used = end;
    return start;
  }

  /** Takes the numbers of several results that are `like` one, and returns where each starts. */
  append(numbers: Float64Array, like: Origin): number[] {
    const [first, starts] = [this.#used, new Array<number>()];
    this.#used += numbers.length;
    this.#roomFor(this.#used).set(numbers, first);
    for (let at = 0; at < numbers.length; at += lengthOf(like, numbers[at + 3])) starts.push(first + at);
    return starts;
  }

  #roomFor(end: number): Float64Array {
    if (end <= this.#numbers.length) return this.#numbers;
    const larger = new Float64Array(2 * end);
    larger.set(this.#numbers);
    return (this.#numbers = larger);
  }

  /** All that was written since the last call. */
  take(): Float64Array {
    const numbers = this.#numbers.slice(0, this.#used);
    this.#used = 0;
    return numbers;
  }
}

/** The result whose numbers are at `start`, and which is otherwise `like` another. */
export function readNumbers(
  like: Origin,
  numbers: Float64Array,
  start: number,
  given: Pick<Outcome, "state" | "onRead">,
): Origin {
  const { cost } = like.model;
  const [count, first] = [like.solution.controls.length, start + 4 + cost.message.controls.length];
  const last = first + 2 * count + numbers[start + 3];
  const answer: Wasm.Answer = {
    ...like.solution.answer,
    tracking: numbers[start + 1],
    controlCost: numbers[start + 2],
    flux: numbers.subarray(first + count, first + 2 * count),
  };
  const solution: Solved = {
    ...like.solution,
    answer,
    residual: numbers[start],
    controls: numbers.subarray(first, first + count),
    history: numbers.subarray(first + 2 * count, last),
  };
  const message = { ...cost.message, controls: numbers.subarray(start + 4, first) };
  const outcome = { answer, state: given.state, onRead: given.onRead, discretisation: like.outcome.discretisation };
  return { model: { ...like.model, cost: { ...cost, message } }, solution, outcome };
}
