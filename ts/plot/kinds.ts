// How each kind draws its results.
import { nameOfResult } from "../api/kinds.js";
import type { EverySimulation, ProblemName } from "../api/types.js";
import { diffusionPictures } from "../kinds/diffusion/pictures.js";
import type { Pictures } from "../kinds/pictures.js";
import { plannedPictures } from "../kinds/planned/pictures.js";
import { supplyPictures } from "../kinds/supply/pictures.js";
import { transportPictures } from "../kinds/transport/pictures.js";

const PICTURES: Record<ProblemName, Pictures<EverySimulation>> = {
  elliptic: diffusionPictures,
  parabolic: diffusionPictures,
  transport: transportPictures,
  supply: supplyPictures,
  planned: plannedPictures,
};

export const picturesOf = (result: unknown): Pictures<EverySimulation> => PICTURES[nameOfResult(result)];
