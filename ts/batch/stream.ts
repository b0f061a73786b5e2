// Draws items from a source, keeps a bounded number running, and yields them as they finish.
import { NetpdeError, aborted, asNetpdeError, invalid, messageOf } from "../common/errors.js";
import type { EveryProblem } from "../planning/types.js";
import { isObject, validateProblem } from "../problem/validate.js";
import type { BatchItem, BatchSource, CommonBatchOptions, Many, PlannedSource } from "./types.js";

function isMany(value: unknown): value is Many<unknown> {
  return typeof value === "object" && value !== null && (Symbol.iterator in value || Symbol.asyncIterator in value);
}

export function unsendable(cause: unknown): NetpdeError {
  const message = `This problem cannot be sent to a worker. Write field functions as formulas. (${messageOf(cause).slice(0, 100)})`;
  return new NetpdeError("invalid-input", message, { cause });
}

export function openSource(source: BatchSource | PlannedSource): { items: Many<unknown>; base?: EveryProblem } {
  if (isMany(source)) return { items: source };
  if (!isObject(source) || !isMany(source.variations))
    throw invalid("source", "must be an iterable of problems, or { problem, variations }.");
  validateProblem(source.problem);
  try {
    return { items: source.variations, base: structuredClone(source.problem) };
  } catch (error) {
    throw unsendable(error);
  }
}

export async function* stream<Item, Result>(
  items: Many<Item>,
  capacity: () => number,
  run: (item: Item, index: number) => Promise<Result>,
  { signal, onProgress }: CommonBatchOptions,
): AsyncGenerator<BatchItem<Result>, void> {
  const iterator = Symbol.asyncIterator in items ? items[Symbol.asyncIterator]() : items[Symbol.iterator]();
  const progress = { completed: 0, failed: 0, total: Array.isArray(items) ? items.length : undefined };
  const finished: BatchItem<Result>[] = [];
  const source: { drawn: number; drawing: boolean; ended: boolean; failure?: { error: unknown } } = {
    drawn: 0,
    drawing: false,
    ended: false,
  };
  let wake = (): void => undefined;
  const rouse = (): void => {
    wake();
  };
  const finish = (item: BatchItem<Result>): void => {
    finished.push(item);
    wake();
  };
  // A slow source must not hold back results that are ready, so it is drawn from on the side.
  const draw = async (): Promise<void> => {
    source.drawing = true;
    try {
      while (!source.ended && source.drawn - progress.completed < capacity()) {
        const drawn = iterator.next();
        const next = "then" in drawn ? await drawn : drawn;
        if (next.done === true || source.ended) {
          source.ended = true;
          break;
        }
        const index = source.drawn++;
        run(next.value, index).then(
          (result) => {
            finish({ index, result });
          },
          (error: unknown) => {
            finish({ index, error: asNetpdeError(error) });
          },
        );
      }
    } catch (error) {
      [source.ended, source.failure] = [true, { error }];
    }
    source.drawing = false;
    wake();
  };

  signal?.addEventListener("abort", rouse);
  try {
    while (!source.ended || progress.completed < source.drawn) {
      if (signal?.aborted) throw aborted(signal);
      const item = finished.shift();
      if (item) {
        progress.completed++;
        progress.failed += item.error ? 1 : 0;
      }
      if (!source.drawing && !source.ended && source.drawn - progress.completed < capacity()) void draw();
      if (item) {
        onProgress?.({ ...progress });
        yield item;
      } else if (!source.ended || progress.completed < source.drawn) {
        await new Promise<void>((resolve) => (wake = resolve));
      }
    }
    if (source.failure) throw source.failure.error;
  } finally {
    signal?.removeEventListener("abort", rouse);
    if (!source.ended) void Promise.resolve(iterator.return?.()).catch(() => undefined);
    source.ended = true;
  }
}
