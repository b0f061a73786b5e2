// One row for each control or vertex: its value or its range, beside its target and its limits.
import * as Plot from "@observablehq/plot";
import { extent } from "../common/extent.js";
import { type Frame, axisAlong, farNote, framed, widthFor } from "./frame.js";
import { COLOURS, type Limit, amount, withLimits } from "./style.js";
import { draw, shortened, widthOf } from "./svg.js";

export interface Row {
  name: string;
  /** The two are equal for a single value. */
  range: readonly [number, number];
  wanted?: number;
  limits: readonly Limit[];
  /** The values at which a limit binds. */
  binds: readonly number[];
}

export interface RowChart extends Frame {
  /** The horizontal axis, with its unit. */
  quantity: string;
  /** Whether a value is a bar from 0, and not a dot. */
  asBars?: boolean;
  binds: string;
}

const NAMED_ROWS = 40;
const RULED_OUT = "#f9dede";

/** An axis of names, and the margin that it needs. */
export function namesAxis(names: readonly string[], width: number): { y: Plot.ScaleOptions; marginLeft: number } {
  const short = names.map((name) => shortened(name, width < 500 ? 13 : 24));
  const y = {
    type: "band",
    domain: [...names.keys()],
    label: null,
    tickSize: 0,
    tickFormat: (i: number) => short[i],
  } as const;
  return { y, marginLeft: 20 + Math.max(0, ...short.map((name) => widthOf(name))) };
}

export function plotRows(given: readonly Row[], chart: RowChart): string {
  const [width, isNamed] = [widthFor(chart), given.length <= NAMED_ROWS];
  // Rows without names say more in the order of their values.
  const rows = isNamed ? given : [...given].sort((a, b) => a.range[0] - b.range[0]);
  const values = rows.flatMap(({ range, wanted }) => [...range, ...(wanted === undefined ? [] : [wanted])]);
  const { domain, far } = withLimits(
    extent(chart.asBars ? [0, ...values] : values),
    rows.flatMap(({ limits }) => limits),
  );
  const limits = rows.flatMap((row, y) =>
    row.limits
      .filter(({ value }) => !far.includes(value))
      .map(({ value, side }) => ({ x: value, y, beyond: domain[Number(side === "upper")] })),
  );
  const binding = rows.flatMap(({ binds }, y) => binds.map((x) => ({ x, y })));
  const targets = rows.flatMap(({ wanted }, y) => (wanted === undefined ? [] : { x: wanted, y }));
  const own = {
    y: (_: Row, i: number) => i,
    fill: COLOURS.plain,
    title: ({ name, range }: Row) => `${name}: ${[...new Set(range.map((end) => amount(end)))].join(" to ")}`,
  };
  const [inset, isSingle] = [isNamed ? (chart.asBars ? 2 : 4) : 0, rows.every(({ range }) => range[0] === range[1])];
  const bars = {
    ...own,
    x1: ({ range }: Row) => (chart.asBars ? 0 : range[0]),
    x2: ({ range }: Row) => range[1],
    insetTop: inset,
    insetBottom: inset,
  };
  const marks = [
    Plot.barX(limits, { x1: "x", x2: "beyond", y: "y", fill: RULED_OUT, shapeRendering: "crispEdges" }),
    isSingle && !chart.asBars
      ? Plot.dot(rows, { ...own, x: ({ range }: Row) => range[0], r: isNamed ? 4.5 : 2 })
      : Plot.barX(rows, { ...bars, insetLeft: -0.5, insetRight: -0.5 }),
    Plot.tickX(targets, { x: "x", y: "y", stroke: COLOURS.wanted, strokeWidth: 2 }),
    Plot.tickX(limits, { x: "x", y: "y", stroke: COLOURS.limit, strokeWidth: 2 }),
    Plot.dot(binding, { x: "x", y: "y", r: isNamed ? 4.5 : 2.5, fill: COLOURS.limit, pointerEvents: "none" }),
  ];
  const keys: Frame["keys"] = [
    targets.length > 0 && { text: "target", colour: COLOURS.wanted, swatch: "tick" },
    limits.length > 0 && { text: "limit", colour: COLOURS.limit, swatch: "tick" },
    limits.length > 0 && { text: "ruled out", colour: RULED_OUT, swatch: "block" },
    binding.length > 0 && { text: chart.binds, colour: COLOURS.limit, swatch: "dot" },
  ];
  const notes = [
    ...(chart.notes ?? []),
    !isNamed && `All ${String(rows.length)}, from the lowest to the highest.`,
    farNote(far),
  ];
  const { y, marginLeft } = isNamed
    ? namesAxis(
        rows.map(({ name }) => name),
        width,
      )
    : { y: { type: "band", axis: null, padding: 0, round: false } as const, marginLeft: 20 };
  const x = { ...axisAlong(domain, chart.quantity, width - marginLeft), grid: true };
  const plot = { width, marginTop: 2, marginRight: 22, marginLeft, marginBottom: 38, x, y, marks };
  return framed({ ...chart, keys, notes }, 42 + (isNamed ? 22 * rows.length : 260), (height) =>
    draw({ ...plot, height }),
  );
}
