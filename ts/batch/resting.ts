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
  const kept = resting?.settings.every((own, i) => own === settings[i]) ? resting : undefined;
  if (kept) resting = undefined;
  clearTimeout(kept?.timer);
  dismiss();
  const pool = kept?.pool ?? new Pool(workers);
  pool.restart();
  const handOn = (): void => {
    dismiss();
    resting = { pool, settings, timer: setTimeout(dismiss, REST_MS) };
    // A browser's timer is a number.
    (resting.timer as { unref?: () => void }).unref?.();
  };
  return { pool, handOn };
}
