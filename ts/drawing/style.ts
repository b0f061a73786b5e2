// The colours that mean the same in every picture, and the numbers on axes.
import { extent } from "../common/extent.js";
import { figure } from "../common/words.js";

/** Red is kept for limits. */
const PALETTE = ["#3b64c9", "#d98e04", "#1f9a8a", "#9a5cd6", "#5aa13a", "#d667a8", "#8a6642", "#5aa9dd"];
export const NAMED_SERIES = PALETTE.length;
export const seriesColour = (i: number): string => PALETTE[i % PALETTE.length];
export const COLOURS = {
  plain: PALETTE[0],
  limit: "#c62828",
  wanted: "#222",
  faint: "#c9ccd1",
  axis: "#666",
  good: "#2e7d32",
};

export const withUnit = (name: string, unit?: string): string => (unit ? `${name} (${unit})` : name);

/** An id that is a number says what it is the id of. */
export const spelt = (name: string, what: string): string => (/^\d+$/.test(name) ? `${what} ${name}` : name);

export function numeral(value: number, digits = 12): string {
  const short = Number(figure(value, digits));
  const text =
    short !== 0 && (Math.abs(short) >= 1e7 || Math.abs(short) < 1e-4) ? short.toExponential() : String(short);
  return text.replace("e+", "e").replace(/^-/, "−");
}

export const amount = (value: number, unit?: string): string => numeral(value, 4) + (unit ? ` ${unit}` : "");

/** About `count` round numbers within a range. */
export function ticksOf([least, most]: readonly number[], count: number): number[] {
  const rough = (most - least) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => 1.42 * factor * power >= rough) ?? 10);
  const first = Math.ceil(least / step - 1e-9);
  return Array.from({ length: Math.floor(most / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
}

/** The range itself, or some room around it if its ends differ only by round-off. */
export function opened([least, most]: readonly number[]): [number, number] {
  if (!(least <= most && Number.isFinite(most - least))) return [0, 1];
  if (most - least > 1e-11 * Math.max(Math.abs(least), Math.abs(most))) return [least, most];
  return least === 0 ? [0, 1] : [least - 0.1 * Math.abs(least), most + 0.1 * Math.abs(most)];
}

/** A limit that is more than so many times the values' range away from them would flatten their curves. */
const REACH = 6;

export interface Limit {
  value: number;
  side: "lower" | "upper";
  /** The time from which it holds. */
  from?: number;
  /** The time up to which it holds. By default the horizon. */
  until?: number;
}

/** The range of an axis with the limits that are near the values or broken by them, and the limits that it leaves out. */
export function withLimits(
  [least, most]: readonly number[],
  limits: readonly Limit[],
): { domain: [number, number]; far: number[] } {
  const slack = ({ value, side }: Limit): number => (side === "lower" ? least - value : value - most);
  const near = new Set(
    limits.filter((limit) => least === most || slack(limit) <= REACH * (most - least)).map(({ value }) => value),
  );
  const [low, high] = opened(extent([least, most, ...near]));
  const far = [...new Set(limits.map(({ value }) => value))].filter((value) => !near.has(value));
  return { domain: [low - 0.04 * (high - low), high + 0.04 * (high - low)], far };
}

/** A problem's times as a picture shows them. */
export interface Clock {
  horizon: number;
  label: string;
  /** From the problem's unit to the one that is shown. */
  show: (time: number) => number;
  word: (time: number) => string;
}

/** Many seconds are shown as hours. */
export function clockOf(horizon: number, given?: string): Clock {
  const [size, unit] = given === "s" && horizon >= 7200 ? [3600, "h"] : [1, given];
  return {
    horizon: horizon / size,
    label: withUnit("time", unit),
    show: (time) => time / size,
    word: (time) => (unit ? amount(time / size, unit) : `time ${amount(time)}`),
  };
}
