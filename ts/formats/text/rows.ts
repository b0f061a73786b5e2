// Text as lines and cells, for the formats that are not CSV. Nothing is kept, so a large file costs no more than its text.

export interface TextRow {
  cells: string[];
  line: number;
}

/** Each line that holds more than spaces and separators, trimmed, with its number. */
export function* linesOf(text: string): Generator<{ content: string; line: number }> {
  for (let [start, line] = [0, 1]; start < text.length; line++) {
    const found = text.indexOf("\n", start);
    const end = found < 0 ? text.length : found;
    const content = text.slice(start, end).trim();
    if (/[^\s,;|"]/.test(content) && !/^sep=.$/i.test(content)) yield { content, line };
    start = end + 1;
  }
}

export function unquoted(cell: string): string {
  const text = cell.trim();
  return text.length > 1 && text.startsWith('"') && text.endsWith('"') ? text.slice(1, -1).trim() : text;
}

const SEPARATORS = [/\s*[;|]\s*|,?\s+/, /,(?!\d+")/];

/** The cells of a line of numbers or keywords. A comma separates them only if nothing else gives `least` cells. */
export function cellsOf(content: string, least: number): string[] {
  let best: string[] = [];
  for (const separator of SEPARATORS) {
    const cells = content.split(separator).map(unquoted);
    while (cells.at(-1) === "") cells.pop();
    if (cells.length >= least) return cells;
    if (cells.length > best.length) best = cells;
  }
  return best;
}

/** The first `count` items. */
export function first<Item>(items: Iterable<Item>, count: number): Item[] {
  const taken: Item[] = [];
  for (const item of items) if (taken.push(item) >= count) break;
  return taken;
}

/** Spreadsheets and NumPy write whole numbers as "7.0" or "7.000e+00". NaN for anything else. */
export function wholeNumber(cell: string | undefined): number {
  const value = /^[+-]?\d+([.,]\d*)?(e[+-]?\d+)?$/i.test(cell ?? "") ? Number(cell?.replace(",", ".")) : NaN;
  return Number.isSafeInteger(value) ? value : NaN;
}
