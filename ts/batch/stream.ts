// Draws items from a source, keeps a bounded number running, and yields them as they finish.
import { aborted, asNetpdeError } from "../common/errors.js";
import type { Task } from "./messages.js";
import type { BatchItem, CommonBatchOptions, Many } from "./types.js";

/** Hears how one item ended. */
export interface Settler {
  resolve: (result: unknown) => void;
  reject: (error: unknown) => void;
}

/** Where the items of a batch are solved. */
export interface Executor {
  /** How many tasks it takes to keep it busy. */
  capacity(): number;
  /** It reads the task's item before it returns. */
  submit(task: Task, settler: Settler): void;
  /** It may be called again, which does nothing. */
  close(isComplete: boolean): void | Promise<void>;
}

export interface Batch<Item> extends CommonBatchOptions {
  items: Many<Item>;
  taskOf(item: Item): Task | Promise<Task>;
  executor: Executor;
}

/** `open` runs when the first result is asked for. The executor stops at once if the iteration is cut short. */
export async function* stream<Item, Result>(open: () => Promise<Batch<Item>>): AsyncGenerator<BatchItem<Result>, void> {
  const batch = await open();
  const { items, executor, signal, onProgress } = batch;
  const progress = { completed: 0, failed: 0, total: Array.isArray(items) ? items.length : undefined };
  const source: {
    drawn: number;
    drawing: boolean;
    ended: boolean;
    failure?: { error: unknown };
    iterator?: Iterator<Item> | AsyncIterator<Item>;
  } = {
    drawn: 0,
    drawing: false,
    ended: false,
  };
  let finished: BatchItem<Result>[] = [];
  let wake = (): void => undefined;
  const settlerOf = (index: number): Settler => ({
    resolve(result) {
      if (finished.push({ index, result: result as Result }) === 1) wake();
    },
    reject(error) {
      if (finished.push({ index, error: asNetpdeError(error) }) === 1) wake();
    },
  });
  const start = (item: Item, settler: Settler): void => {
    const submit = (task: Task): void => {
      executor.submit(task, settler);
    };
    try {
      // A generator may refill one object for every item, so a task that is ready goes out before the next is drawn.
      const task = batch.taskOf(item);
      if (task instanceof Promise) task.then(submit).catch(settler.reject);
      else submit(task);
    } catch (error) {
      settler.reject(error);
    }
  };
  // A slow source must not hold back results that are ready, so it is drawn from on the side.
  const draw = async (): Promise<void> => {
    source.drawing = true;
    try {
      const iterator = (source.iterator ??=
        Symbol.asyncIterator in items ? items[Symbol.asyncIterator]() : items[Symbol.iterator]());
      while (!source.ended && source.drawn - progress.completed < executor.capacity()) {
        const drawn = iterator.next();
        const next = "then" in drawn ? await drawn : drawn;
        if (next.done === true || source.ended) source.ended = true;
        else start(next.value, settlerOf(source.drawn++));
      }
    } catch (error) {
      [source.ended, source.failure] = [true, { error }];
    }
    source.drawing = false;
    wake();
  };
  const drawMore = (): void => {
    if (!source.drawing && !source.ended && source.drawn - progress.completed < executor.capacity()) void draw();
  };
  // The signal stops the work at once, even while the caller is not asking for results.
  const abort = (): void => {
    void executor.close(false);
    wake();
  };

  signal?.addEventListener("abort", abort);
  try {
    while (!source.ended || progress.completed < source.drawn) {
      if (signal?.aborted) throw aborted(signal);
      drawMore();
      if (finished.length === 0 && (!source.ended || progress.completed < source.drawn))
        await new Promise<void>((resolve) => (wake = resolve));
      const ready = finished;
      finished = [];
      for (const item of ready) {
        if (signal?.aborted) throw aborted(signal);
        progress.completed++;
        progress.failed += item.error ? 1 : 0;
        drawMore();
        onProgress?.({ ...progress });
        yield item;
      }
    }
    if (source.failure) throw source.failure.error;
  } finally {
    signal?.removeEventListener("abort", abort);
    if (!source.ended) void Promise.resolve(source.iterator?.return?.()).catch(() => undefined);
    const isComplete = source.ended && progress.completed === source.drawn && !signal?.aborted;
    source.ended = true;
    await executor.close(isComplete);
  }
}
