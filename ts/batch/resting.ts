// Workers take longer to start and to warm up than many batches take, so those of one batch wait a moment for the next.
import { cores } from "#batch-platform";
import { choice, engines } from "../runtime/modules.js";
import { Pool } from "./pool.js";

const REST_MS = 2000;

let resting: { pool: Pool; settings: unknown[]; timer: ReturnType<typeof setTimeout> } | undefined;

function dismiss(): void {
  clearTimeout(resting?.timer);
  resting?.pool.close();
  resting = undefined;
}

/** A pool for one batch, and the way to hand it on once all its tasks are done. Otherwise it must be closed. */
export function borrowPool(workers: number = cores()): { pool: Pool; handOn: () => void } {
  const settings = [workers, engines.core.maxMemory, choice.alwaysCore];
  if (resting?.settings.some((own, i) => own !== settings[i])) dismiss();
  const pool = resting?.pool ?? new Pool(workers);
  clearTimeout(resting?.timer);
  resting = undefined;
  pool.restart();
  const handOn = (): void => {
    dismiss();
    resting = { pool, settings, timer: setTimeout(dismiss, REST_MS) };
    // A browser's timer is a number.
    (resting.timer as { unref?: () => void }).unref?.();
  };
  return { pool, handOn };
}
