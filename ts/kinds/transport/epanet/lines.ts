// The lines of an input file, and their way back into a text that EPANET reads as it stands.
import { badFile } from "../../../common/file-errors.js";

const SECTIONS = [
  ...["TITLE", "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "CONTROLS", "RULES", "DEMANDS"],
  ...["SOURCES", "EMITTERS", "LEAKAGE", "PATTERNS", "CURVES", "QUALITY", "STATUS", "ROUGHNESS", "ENERGY", "REACTIONS"],
  ...["MIXING", "REPORT", "TIMES", "OPTIONS", "COORDINATES", "VERTICES", "LABELS", "BACKDROP", "TAGS", "END"],
];

/** These hold prose or pictures. The empty name stands for what comes before the first section. */
const PROSE = new Set(["", "TITLE", "LABELS", "BACKDROP"]);

/** EPANET cuts a longer line in two, drops the words of a line after so many, and overruns its buffers on a longer word. */
export const MOST = { lineBytes: 1020, words: 40, wordBytes: 250 };
/** So many factors of a pattern go on a line that is written anew. */
const FACTORS_A_LINE = 8;

export interface Line {
  /** In the user's file, from 1. A line that was added has none. */
  number?: number;
  section: string;
  /** Without quotes. A heading, a comment and prose have none. */
  words: string[];
  /** As it stands, unless its words have changed. */
  text?: string;
  comment?: string;
}

export const heading = (section: string): Line => ({ section, words: [], text: `[${section}]` });
export const remark = (section: string, comment: string): Line => ({ section, words: [], comment });
export const entry = (section: string, ...words: (string | number)[]): Line => ({ section, words: words.map(String) });
export const withWords = (line: Line, words: string[]): Line => ({ ...line, words, text: undefined });

/** EPANET knows a keyword by its start. */
export const begins = (word: string | undefined, ...starts: string[]): boolean =>
  starts.some((start) => word?.toUpperCase().startsWith(start));

export const isKey = ({ section, words }: Line, own: string, ...starts: string[]): boolean =>
  section === own && begins(words.at(0), ...starts);

export function patternLines(id: string, factors: readonly (string | number)[]): Line[] {
  return Array.from({ length: Math.ceil(factors.length / FACTORS_A_LINE) }, (_, row) =>
    entry("PATTERNS", id, ...factors.slice(FACTORS_A_LINE * row, FACTORS_A_LINE * (row + 1))),
  );
}

/** Up to EPANET 2.0, a section was known by its first four letters. */
function sectionOf(word: string): string | undefined {
  const name = word.slice(1).toUpperCase().replace(/\].*/, "");
  return SECTIONS.find((own) => own === name || (name.length >= 4 && own.startsWith(name)));
}

export function linesOf(inp: string): Line[] {
  let section = "";
  return inp
    .replace(/^\ufeff/, "")
    .split(/\r\n|\r|\n/)
    .map((whole, i) => {
      const [cut, number] = [whole.indexOf(";"), i + 1];
      const [text, comment] = cut < 0 ? [whole] : [whole.slice(0, cut), whole.slice(cut + 1)];
      const words: string[] = text.match(/"[^"]*"?|[^ \t]+/g) ?? [];
      const opened = words.at(0)?.startsWith("[") && section !== "END" ? sectionOf(words[0]) : undefined;
      if (opened) return { ...heading((section = opened)), number, comment };
      // EPANET words the error of an unknown section.
      if (words.at(0)?.startsWith("[") && section !== "END") section = "UNKNOWN";
      if (PROSE.has(section)) return { number, section, words: [], text, comment };
      if (!text.includes('"')) return { number, section, words, text, comment };
      return { number, section, words: words.map((word) => word.replace(/^"([^"]*)"?$/, "$1")), comment };
    });
}

const bytesIn = (text: string): number => new TextEncoder().encode(text).length;

/** Within so many bytes, whatever its letters are. */
const cutTo = (text: string, bytes: number): string =>
  bytesIn(text) <= bytes ? text : text.slice(0, Math.max(0, bytes / 3)).replace(/[\ud800-\udbff]$/, "");

const needsQuotes = (word: string): boolean => /[ \t]|^$/.test(word);

/** After a word in quotes, EPANET reads on past the line's end for up to that word's length. Blanks make that harmless. */
function dataOf({ text, words }: Line): string {
  const overrun = text === undefined ? words.filter(needsQuotes).join('""') : "";
  const joined = text ?? words.map((word) => (needsQuotes(word) ? `"${word}"` : word)).join(" ");
  return text !== undefined || !words.some(needsQuotes) ? joined : `${joined} ;${" ".repeat(bytesIn(overrun) + 2)}`;
}

/** With `isWhole`, it keeps comments and prose, as far as they fit on a line. */
export function textOf(line: Line, isWhole: boolean): string {
  const { words, comment, number, section, text = "" } = line;
  if (words.length === 0 && !isWhole) return text === `[${section}]` ? text : "";
  let data = dataOf(line);
  if (data.length > MOST.wordBytes / 3) {
    if (bytesIn(data) > MOST.lineBytes)
      data = words.length > 0 ? dataOf(withWords(line, words)) : cutTo(data, MOST.lineBytes);
    if (bytesIn(data) > MOST.lineBytes || words.some((word) => bytesIn(word) > MOST.wordBytes))
      throw badFile("EPANET takes lines of up to 1,020 bytes and words of up to 250. Shorten this one.", number);
  }
  if (comment === undefined || !isWhole) return data;
  return `${data}${data.includes(";") ? "" : ";"}${cutTo(comment, MOST.lineBytes - bytesIn(data))}`;
}
