import { controlPictures } from "../control/pictures.js";
import { transportEquations } from "./equation.js";

export const transportPictures = controlPictures(transportEquations.chemical.vocabulary);
