// Runs a batch on a queue.
import type { NoGoal } from "../api/inference.js";
import type { ResultMember, Selected } from "../api/selection.js";
import type { AnyKind, SavedResults } from "../api/types.js";
import { statedBatch } from "../batch/source.js";
import { type Executor, stream } from "../batch/stream.js";
import type { BatchEntry, BatchItem, CommonBatchOptions, SelectOption, SourceOf } from "../batch/types.js";
import { invalid, show } from "../common/errors.js";
import type { Graph } from "../graph/types.js";
import type { ControlKind } from "../kinds/control/results.js";
import { optionsOf } from "../problem/validate.js";
import { QueueBatch } from "./batch.js";
import { connect, orLeave } from "./connection.js";
import { type QueueOptions, queueName } from "./protocol.js";
import { Store } from "./store.js";

/** How to run a batch on a queue. */
export interface QueueBatchOptions<Member extends ResultMember = never>
  extends QueueOptions, CommonBatchOptions, SelectOption<Member> {
  /**
   * The most items that wait or run at a time. Keep it above the number of workers. By default 256, or where small items
   * travel in chunks, up to 16,384.
   */
  window?: number;
}

const WINDOW = { jobs: 256, items: 16_384 };

/** `read` turns the text of a result file into what the batch yields. */
export async function openQueue(
  options: Omit<QueueBatchOptions, "select">,
  read: (text: string) => unknown,
): Promise<Executor> {
  const [name, { window, redis }] = [queueName(options.queue), options];
  if (window !== undefined && (!Number.isInteger(window) || window < 1))
    throw invalid("window", `must be a whole number of at least 1, but is ${show(window)}.`);
  const connection = await connect(redis);
  const listener = await orLeave(connection, () => new Store(connection, name).probe().then(() => connect(redis)));
  const batch = new QueueBatch(name, [connection, listener], window);
  return {
    capacity: () => window ?? Math.min(WINDOW.jobs * batch.chunk.items, WINDOW.items),
    submit(task, { resolve, reject }) {
      batch.run(task).then(read).then(resolve, reject);
    },
    close: () => batch.close(),
  };
}

/** A result file's lists are plain, those that only a result has too. */
type OnlyInResults = {
  [Kind in ControlKind]: { kind: Kind; state: number[]; adjoint: number[]; nodes: number; graph: Graph };
}[ControlKind];

/**
 * Like `solveBatch`, on the workers that `startWorker` or `netpde worker` runs. Results are those of a result file.
 *
 * @example
 * for await (const { result } of solveBatchOnQueue([heat], { redis: "redis://127.0.0.1:6379" })) console.log(result?.status);
 */
export function solveBatchOnQueue<
  Kind extends AnyKind,
  Goal extends string = NoGoal,
  Member extends ResultMember = never,
>(
  source: SourceOf<Kind, Goal>,
  options: QueueBatchOptions<Member>,
): AsyncGenerator<BatchItem<Selected<BatchEntry<SavedResults, Kind, Goal>, OnlyInResults, Member>>, void> {
  return stream(async () => {
    const given = optionsOf(options) as typeof options;
    return { ...statedBatch(source, given, true), executor: await openQueue(given, JSON.parse) };
  });
}
