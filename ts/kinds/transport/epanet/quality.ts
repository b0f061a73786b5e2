// What a model's own analysis follows, and in which unit.
import { show } from "../../../common/errors.js";
import type { Warnings } from "../../../common/file-errors.js";
import { type Line, begins, entry, isKey } from "./lines.js";

export interface Quality {
  follows: "nothing" | "a chemical" | "age" | "a trace";
  /** The mg/L in its unit of concentration. */
  unit: number;
  /** The option that says so to EPANET. */
  line: Line;
}

const UNITS: Partial<Record<string, number>> = {
  ...{ "g/l": 1e3, "kg/m3": 1e3, "mg/l": 1, "g/m3": 1, ppm: 1 },
  ...{ "ug/l": 1e-3, "mcg/l": 1e-3, "mg/m3": 1e-3, ppb: 1e-3, "ng/l": 1e-6, "ug/m3": 1e-6 },
};

function unitOf(word: string): number | undefined {
  const plain = word
    .toLowerCase()
    .replace(/[µμ]/, "u")
    .replace(/\^3|³/, "3")
    .replace(/[()[\]]/g, "");
  const name = /^(m|u|n|mc)g$/.test(plain) ? `${plain}/l` : plain.replace(/\/lit(er|re)$/, "/l");
  return Object.hasOwn(UNITS, name) ? UNITS[name] : undefined;
}

export const isQuality = (line: Line): boolean => isKey(line, "OPTIONS", "QUAL") && line.words.length > 1;

/** EPANET takes a name that starts like one of its keywords for that keyword, and then drops the unit. */
export function chemical(name = "Chemical", label = "mg/L"): Line {
  const isMisread = begins(name, "NONE", "AGE", "TRACE") || (begins(name, "CHEM") && label.toLowerCase() !== "mg/l");
  return entry("OPTIONS", "QUALITY", isMisread ? "Substance" : name, label);
}

export function qualityOf(lines: readonly Line[], warnings: Warnings): Quality {
  const line = lines.findLast(isQuality) ?? entry("OPTIONS", "QUALITY", "NONE");
  const [, name, ...rest] = line.words;
  // A name may have several words, of which EPANET would take the second for the unit.
  const label = rest.find((word) => unitOf(word) !== undefined) ?? rest.at(-1);
  const unit = label === undefined ? 1 : unitOf(label);
  const keyword = ["NONE", "AGE", "TRACE"].findIndex((start) => begins(name, start));
  const isName = keyword < 0 || (!/^(none|age|trace)$/i.test(name) && label !== undefined && unit !== undefined);
  if (!isName) return { follows: (["nothing", "age", "a trace"] as const)[keyword], unit: 1, line };
  if (keyword >= 0)
    warnings.add(`${show(name)} was taken for the name of a chemical, while EPANET reads it as a keyword`, line.number);
  if (unit === undefined) warnings.add(`The unit ${show(label)} is unknown, so 1 of it is called 1 mg/L`, line.number);
  return { follows: "a chemical", unit: unit ?? 1, line: { ...chemical(name, label), number: line.number } };
}
