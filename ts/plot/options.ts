// The types that users see. They stay clear of the plotting library's, which users would otherwise have to install.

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
