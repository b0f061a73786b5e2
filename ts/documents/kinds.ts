// How each kind reads its files.
import type { EveryProblem, ProblemName } from "../api/types.js";
import { type DiffusionFile, ellipticFiles, parabolicFiles } from "../kinds/diffusion/files.js";
import type { Files } from "../kinds/files.js";
import { type PlannedFile, plannedFiles } from "../kinds/planned/files.js";
import { type SupplyFile, supplyFiles } from "../kinds/supply/files.js";
import { type TransportFile, transportFiles } from "../kinds/transport/files.js";

export const FILES: Record<ProblemName, Files<EveryProblem>> = {
  elliptic: ellipticFiles,
  parabolic: parabolicFiles,
  transport: transportFiles,
  supply: supplyFiles,
  planned: plannedFiles,
};

/** A problem as a file may state it. The JSON Schema takes its descriptions from this type. */
export type ProblemFile = DiffusionFile | TransportFile | SupplyFile | PlannedFile;
