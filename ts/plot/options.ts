// The types that users see. They stay clear of the plotting library's, which users would otherwise have to install.
import type { DiffusionSimulation } from "../diffusion/results.js";

export type Diffusion = DiffusionSimulation<"elliptic"> | DiffusionSimulation<"parabolic">;

export interface PlotOptions {
  /** In pixels. Default 800. */
  width?: number;
  height?: number;
  title?: string;
}

export interface NetworkPlotOptions extends PlotOptions {
  /** For a parabolic result: from 0, and the last by default. */
  step?: number;
}
