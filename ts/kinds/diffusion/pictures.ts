import { controlPictures } from "../control/pictures.js";
import { diffusionEquation } from "./equation.js";

export const diffusionPictures = controlPictures(diffusionEquation.vocabulary);
