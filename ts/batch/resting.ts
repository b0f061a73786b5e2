// Workers take longer to start and to warm up than many batches take, so those of one batch wait a moment for the next.
import { cores } from "#batch-platform";
import { choice, core } from "../runtime/modules.js";
import type { Executor } from "./stream.js";
import { Workers } from "./workers.js";

const REST_MS = 2000;

let resting: { workers: Workers; settings: unknown[]; timer: ReturnType<typeof setTimeout> } | undefined;

function dismiss(): void {
  clearTimeout(resting?.timer);
  void resting?.workers.close();
  resting = undefined;
}

function rest(workers: Workers, settings: unknown[]): void {
  dismiss();
  resting = { workers, settings, timer: setTimeout(dismiss, REST_MS) };
  // A browser's timer is a number.
  (resting.timer as { unref?: () => void }).unref?.();
}

/** Workers for one batch. They rest for the next if it is complete. */
export function borrowWorkers(size: number = cores()): Executor {
  const settings = [size, core.maxMemory, choice.alwaysCore];
  if (resting?.settings.some((own, i) => own !== settings[i])) dismiss();
  const workers = resting?.workers ?? new Workers(size);
  clearTimeout(resting?.timer);
  resting = undefined;
  workers.restart();
  return {
    capacity: () => workers.capacity,
    submit(task, settler) {
      workers.submit(task, settler);
    },
    close(isComplete) {
      if (isComplete) rest(workers, settings);
      else void workers.close();
    },
  };
}
