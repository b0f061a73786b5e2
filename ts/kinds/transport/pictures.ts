import { controlPictures } from "../control/pictures.js";
import { transportEquation } from "./equation.js";

export const transportPictures = controlPictures(transportEquation.vocabulary);
