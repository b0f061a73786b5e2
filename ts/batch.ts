/**
 * Many solves on worker threads in Node, and on Web Workers in browsers.
 *
 * @module netpde/batch
 */
export { createPool } from "./batch/pool.js";
export { solveBatch } from "./batch/local.js";

export type { Pool, PoolOptions, PoolProblem, PoolSolveOptions } from "./batch/pool.js";
export type { ResultMember } from "./api/selection.js";
export type { BatchItem, BatchOptions, BatchProgress, BatchResult, BatchSource, Variation } from "./batch/types.js";
