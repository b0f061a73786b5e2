import type { Wasm } from "../../../pkg/core.js";
import { checkRising } from "../../problem/schedule.js";
import type { Schedule } from "../../problem/types.js";

/** Collects a problem's schedules in three flat lists. */
export class Schedules {
  readonly #offsets = [0];
  readonly #until: number[] = [];
  readonly #values: number[] = [];

  /** Returns the schedule's position. */
  add(schedule: Schedule, path: () => string): number {
    if (typeof schedule !== "number") checkRising(schedule, path());
    for (const { until, value } of typeof schedule === "number" ? [{ until: Infinity, value: schedule }] : schedule) {
      this.#until.push(until);
      this.#values.push(value);
    }
    return this.#offsets.push(this.#until.length) - 2;
  }

  message(): Wasm.Schedules {
    return {
      offsets: new Uint32Array(this.#offsets),
      until: new Float64Array(this.#until),
      values: new Float64Array(this.#values),
    };
  }
}
