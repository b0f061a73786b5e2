/**
 * A batch across machines, on BullMQ and Redis. It needs the packages bullmq and ioredis.
 *
 * @module netpde/queue
 */
export { solveBatchOnQueue } from "./queue/producer.js";
export { startWorker } from "./queue/worker.js";

export type { QueueBatchOptions } from "./queue/producer.js";
export type { QueueWorker, WorkerOptions } from "./queue/worker.js";
