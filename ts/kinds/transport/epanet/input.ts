// A model's text, made ready for EPANET.
import { invalid, show } from "../../../common/errors.js";
import { Warnings } from "../../../common/file-errors.js";
import { LIMITS, checkLimit } from "../../../common/limits.js";
import { WESTERN } from "../../../formats/text/decode.js";
import { encode } from "../../../formats/text/encode.js";
import type { EpanetModel } from "../types.js";
import { type Line, linesOf, textOf } from "./lines.js";
import { mended } from "./mending.js";
import { warnOfOmissions } from "./omissions.js";
import { type Quality, isQuality, qualityOf } from "./quality.js";

export interface Input {
  lines: Line[];
  /** That of the bytes which EPANET gets. */
  encoding: string;
  quality: Quality;
  warnings: string[];
}

/** The longest id that EPANET takes. */
const ID_BYTES = 31;

/** A text without an encoding is UTF-8, unless its ids then get too long for EPANET. */
function encodingOf({ inp, encoding }: EpanetModel, lines: readonly Line[]): string {
  if (encoding !== undefined) {
    if (encode(inp, encoding)) return encoding;
    throw invalid(
      "graph.encoding",
      `${show(encoding)} is unknown, or lacks some of the model's letters. Leave it out.`,
    );
  }
  const isTooLong = (id = ""): boolean =>
    id.length > ID_BYTES / 3 && id.length <= ID_BYTES && new TextEncoder().encode(id).length > ID_BYTES;
  return lines.some(({ words }) => isTooLong(words.at(0))) && encode(inp, WESTERN) ? WESTERN : "utf-8";
}

export function readInput(model: EpanetModel): Input {
  checkLimit("graph.inp", model.inp.length, LIMITS.modelBytes, "characters", "Solve a part of the network.");
  const warnings = new Warnings();
  const all = mended(linesOf(model.inp), warnings);
  warnOfOmissions(all, warnings);
  const [quality, last] = [qualityOf(all, warnings), all.findLast(isQuality)];
  const lines = all.flatMap((line) => (line === last ? quality.line : isQuality(line) ? [] : line));
  return { lines, encoding: encodingOf(model, lines), quality, warnings: warnings.list() };
}

/** With `isWhole`, it has the comments and the prose too. */
export function fileOf({ lines }: Pick<Input, "lines">, isWhole: boolean): string {
  return `${lines.map((line) => textOf(line, isWhole)).join("\n")}\n[END]\n`;
}
