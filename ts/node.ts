/**
 * The readers and writers of "netpde/formats", with paths.
 *
 * @module netpde/node
 */
export { readGraph, readProblem, readResult, writeResult } from "./documents/paths.js";

export type { ReadProblemOptions } from "./documents/paths.js";
