// Numbers as people and spreadsheets write them.
import { show } from "../../common/errors.js";
import { type Warnings, badFile } from "../../common/file-errors.js";

type Mark = "." | ",";

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)([eEdD][+-]?\d+)?$/;
/** A decimal fraction to one reader, and thousands to another. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = {
  ".": /^[+-]?\d{1,3}([,\s'’]\d{2,3})*[,\s'’]\d{3}(\.\d*)?$/,
  ",": /^[+-]?\d{1,3}([.\s'’]\d{3})+(,\d*)?$/,
};

/** NaN where `text` is not a number with this decimal mark. */
export function parseNumber(text: string, mark: Mark = "."): number {
  if (mark === "." && PLAIN.test(text)) return Number(text) || Number(text.replace(/d/i, "e"));
  let digits = text.replace("−", "-");
  if (GROUPED[mark].test(digits)) digits = digits.replace(mark === "." ? /[,\s'’]/g : /[.\s'’]/g, "");
  if (mark === "," && digits.includes(".")) return NaN;
  digits = mark === "," ? digits.replace(",", ".") : digits;
  return PLAIN.test(digits) ? Number(digits.replace(/d/i, "e")) : NaN;
}

/** Learns a file's decimal mark from all its numbers, and then reads them. */
export class NumberReader {
  #mark?: Mark;
  #ambiguous?: { text: string; line?: number };

  constructor(mark?: Mark) {
    this.#mark = mark;
  }

  get settled(): boolean {
    return this.#mark !== undefined;
  }

  observe(text: string, line?: number): void {
    if (this.#mark !== undefined || !/[.,]/.test(text)) return;
    if (AMBIGUOUS.test(text)) {
      if (!this.#ambiguous?.text.includes(","))
        this.#ambiguous = text.includes(",") ? { text, line } : (this.#ambiguous ?? { text, line });
      return;
    }
    this.#mark = ([".", ","] as const).find((mark) => !Number.isNaN(parseNumber(text, mark)));
  }

  /** `semicolons` says that the file comes from a place where the comma is the usual decimal mark. */
  settle(warnings: Warnings, semicolons = false): void {
    if (this.#mark !== undefined || !this.#ambiguous) return;
    const { text, line } = this.#ambiguous;
    if (text.includes(",") !== semicolons) {
      throw badFile(`${show(text)} may have a decimal mark or a thousands separator. Set decimal to "." or ",".`, line);
    }
    if (semicolons) {
      this.#mark = ",";
      warnings.add(
        'Commas in numbers were read as decimal marks. If they separate thousands, set decimal to "."',
        line,
      );
    }
  }

  /** NaN where `text` is not a number. */
  parse(text: string): number {
    return parseNumber(text, this.#mark);
  }

  read(text: string | undefined, what: string, line?: number): number {
    const value = this.parse(text ?? "");
    if (Number.isFinite(value)) return value;
    if (!text) throw badFile(`the ${what} is missing. Fill it in.`, line);
    const mixed = Number.isFinite(parseNumber(text, this.#mark === "," ? "." : ","));
    throw badFile(
      `the ${what} ${show(text)} is not a finite number. ${mixed ? "Use one decimal mark throughout the file." : "Write digits only, without a unit."}`,
      line,
    );
  }
}

/** A reader that has seen all of `rows`, in the columns given. */
export function readerFor(
  rows: Iterable<{ cells: string[]; line: number }>,
  columns: readonly number[],
  mark: Mark | undefined,
  warnings: Warnings,
  semicolons = false,
): NumberReader {
  const reader = new NumberReader(mark);
  for (const { cells, line } of columns.length > 0 ? rows : []) {
    if (reader.settled) break;
    for (const column of columns) reader.observe(cells[column] ?? "", line);
  }
  reader.settle(warnings, semicolons);
  return reader;
}
