import { borrowPool } from "./resting.js";
import { stream } from "./stream.js";
import type { BatchItem, BatchOptions, BatchResult, Many, SavedText, Task } from "./types.js";

/** Runs each item's task on a pool, which ends at once if the iteration is cut short. */
export async function* runLocally<Item>(
  items: Many<Item>,
  taskOf: (item: Item) => Task | Promise<Task>,
  options: BatchOptions,
): AsyncGenerator<BatchItem<BatchResult | SavedText>, void> {
  const { pool, handOn } = borrowPool(options.workers);
  const close = (): void => {
    pool.close();
  };
  // A generator may refill one object for every item, so a task that is ready goes out before the next is drawn.
  const run = async (item: Item): Promise<BatchResult | SavedText> => {
    const task = taskOf(item);
    return await pool.run(task instanceof Promise ? await task : task);
  };
  // The signal stops the workers at once, even while the caller is not asking for results.
  options.signal?.addEventListener("abort", close);
  let end = close;
  try {
    yield* stream(items, () => pool.capacity, run, options);
    if (!options.signal?.aborted) end = handOn;
  } finally {
    options.signal?.removeEventListener("abort", close);
    end();
  }
}
