// The types that users see. They stay clear of the plotting library's, which users would otherwise have to install.
import type { Id } from "../problem/types.js";

/** The size and the title of a picture. */
export interface PlotOptions {
  /** In pixels. Default 800. A picture stays readable down to about 340. */
  width?: number;
  /** In pixels. By default it follows from what is shown. */
  height?: number;
  /** By default it says what is shown. */
  title?: string;
}

/** What to show on a network. */
export interface NetworkPlotOptions extends PlotOptions {
  /** For a result over time, the step to show, from 0. By default the last. */
  step?: number;
  /** Several steps to show side by side on one colour scale, in place of `step`. */
  steps?: readonly number[];
  /** Whether to draw the target beside the state. By default it is drawn if it counts and differs from place to place. */
  target?: boolean;
}

/** Which vertices to show. */
export interface VertexPlotOptions extends PlotOptions {
  /** Their ids. By default, those that the problem watches: its sensors, its bounded vertices and its controls. */
  vertices?: readonly Id[];
}

/** Which vertices to sum up, and how. */
export interface RangePlotOptions extends PlotOptions {
  /** Their ids. By default, those with state bounds, or all if none has. */
  vertices?: readonly Id[];
  /** `"time"`, the default, shows the range over the vertices at each step. `"vertex"` shows each one's range over time. */
  by?: "time" | "vertex";
}

/** Which modes to show. */
export interface ModePlotOptions extends PlotOptions {
  /** Their numbers, from 0. By default the first six. */
  modes?: readonly number[];
}
