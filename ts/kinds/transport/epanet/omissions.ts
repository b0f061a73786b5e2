// The lines that EPANET drops or changes without a word. Its reading stands, and each gets a warning.
import { show } from "../../../common/errors.js";
import { type Warnings, badFile } from "../../../common/file-errors.js";
import { inRange } from "../../../formats/readers/epanet.js";
import { type Line, begins } from "./lines.js";

/** The fewest words with which a line counts, and the most that EPANET reads. */
const WORDS: Partial<Record<string, [least: number, most: number]>> = {
  ...{
    JUNCTIONS: [1, 4],
    TANKS: [1, 9],
    PIPES: [3, 8],
    PUMPS: [3, 40],
    VALVES: [5, 8],
    CURVES: [1, 4],
    EMITTERS: [1, 2],
  },
  ...{ DEMANDS: [1, 4], SOURCES: [1, 4], QUALITY: [2, 3], REACTIONS: [3, 4], MIXING: [2, 3], LEAKAGE: [1, 3] },
  ...{ STATUS: [1, 3], CONTROLS: [1, 9], OPTIONS: [2, 40] },
};

/** The options whose value is their third word. */
const TWO_WORDS = ["SPEC", "EMIT", "DEMAND", "MINI", "REQ", "BACK", "HYDR"];

const DECLARES = ["JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "PATTERNS", "CURVES"];

/** What the lines so far have declared. */
class Reader {
  readonly nodes = new Map<string, "junction" | "reservoir" | "tank">();
  readonly links = new Map<string, "pipe" | "check valve" | "pump" | "valve">();
  readonly sourced = new Set<string>();
  readonly walls = new Set<string>();

  constructor(readonly patterns: ReadonlySet<string>) {}

  node({ section, words }: Line): string | undefined {
    const isTank = words.length >= 6 && Number(words[5]) !== 0;
    this.nodes.set(words[0], section === "JUNCTIONS" ? "junction" : isTank ? "tank" : "reservoir");
    if (section === "TANKS" && !isTank && words.length > 3) return "makes a reservoir of a tank with the diameter 0";
    return section === "RESERVOIRS" && isTank ? "makes a tank of a reservoir with six entries" : undefined;
  }

  link({ section, words }: Line): string | undefined {
    const isChecked = words.slice(6).some((word) => begins(word, "CV"));
    this.links.set(
      words[0],
      section === "PUMPS" ? "pump" : section === "VALVES" ? "valve" : isChecked ? "check valve" : "pipe",
    );
    if (section === "PUMPS")
      return words.length % 2 === 0 ? "drops a pump's last keyword, which has no value" : undefined;
    if (words.length >= 6) return undefined;
    return section === "PIPES"
      ? "makes up the length, diameter or roughness that a pipe lacks"
      : "gives the setting 0 to a valve without one";
  }

  /** `ids` are one id or the two ends of a range. */
  names(among: ReadonlyMap<string, string>, ids: string[], ...types: string[]): boolean {
    if (ids.length === 1) return types.includes(among.get(ids[0]) ?? "");
    const isWithin = inRange(ids[0], ids[1]);
    return [...among].some(([id, type]) => types.includes(type) && isWithin(id));
  }

  reaction({ words }: Line): string | undefined {
    const ids = words.slice(1, -1);
    if (begins(words[0], "TANK") && !this.names(this.nodes, ids, "tank"))
      return "drops a reaction that names no tank above it";
    if (begins(words[0], "BULK", "WALL") && !this.names(this.links, ids, "pipe", "check valve"))
      return "drops a reaction that names no pipe above it";
    const isWall = begins(words[0], "ROUG") || (begins(words[0], "GLOB") && begins(words[1], "WALL"));
    if (!isWall || Number(words.at(-1)) === 0) return undefined;
    return this.walls.add(words[0].slice(0, 4).toUpperCase()).size > 1
      ? "drops GLOBAL WALL beside a ROUGHNESS CORRELATION"
      : undefined;
  }

  option({ words }: Line): string | undefined {
    const [key, value] = words;
    if (begins(key, ...TWO_WORDS) && words.length < 3) return "drops an option that lacks a word or its value";
    if (begins(key, "ACCU") && (Number(value) < 1e-5 || Number(value) > 0.1))
      return "moves ACCURACY to between 0.00001 and 0.1";
    // EPANET's editor writes the pattern 1 into every file.
    const isUnknown = begins(key, "PATT") && value !== "1" && !this.patterns.has(value);
    return isUnknown ? `drops the default pattern ${show(value)}, which the model lacks` : undefined;
  }

  /** What EPANET does to the line, in words. */
  read(line: Line): string | undefined {
    const { section, words } = line;
    const [node, link] = [this.nodes.get(words[0]), this.links.get(words[0])];
    switch (section) {
      case "JUNCTIONS":
      case "RESERVOIRS":
      case "TANKS":
        return this.node(line);
      case "PIPES":
      case "PUMPS":
      case "VALVES":
        return this.link(line);
      case "REACTIONS":
        return this.reaction(line);
      case "OPTIONS":
        return this.option(line);
      case "DEMANDS":
      case "EMITTERS":
        return node && node !== "junction" ? `drops a line under [${section}] that is for a ${node}` : undefined;
      case "LEAKAGE":
        return link === "pump" || link === "valve" ? `drops the leakage of a ${link}` : undefined;
      case "MIXING":
        if (node !== "tank") return "drops the mixing model of a node that is no tank";
        return begins(words[1], "2COMP") && !(Number(words[2]) > 0)
          ? "mixes a 2COMP tank without a fraction completely"
          : undefined;
      case "QUALITY":
        return words.length < 3 || this.names(this.nodes, words.slice(0, 2), "junction", "reservoir", "tank")
          ? undefined
          : "reads three entries under [QUALITY] as a range of nodes, and this one has none";
      case "STATUS":
        if (words.length === 2)
          return link === "pipe" && !begins(words[1], "OPEN", "CLOSED") ? "drops the setting of a pipe" : undefined;
        return this.names(this.links, words.slice(0, 2), "pipe", "pump", "valve")
          ? undefined
          : "reads three entries under [STATUS] as a range of links, and this one has none";
      case "SOURCES":
        return this.sourced.size === this.sourced.add(words[0]).size
          ? "keeps only the last source at a node"
          : undefined;
      case "CURVES":
        return words.length > 3 && /^[-+.\d]/.test(words[3])
          ? "reads only the first point on a line of a curve"
          : undefined;
      case "CONTROLS":
        return words.length > (begins(words.at(4), "TIME", "CLOCKTIME") ? 7 : 8) && !begins(words.at(-1), "DISABLED")
          ? "drops what follows a control's first condition"
          : undefined;
      case "ROUGHNESS":
        return "drops all of [ROUGHNESS]";
      default:
        return undefined;
    }
  }
}

/** EPANET ends a number at a letter outside ASCII, so it reads a typeset −0.5 as 0. */
function refuseTypesetNumbers(lines: readonly Line[]): void {
  const isTypeset = (word: string): boolean => /^[-+.\d]*[^\x20-\x7e\p{L}]+[.\d]+(e[-+]?\d+)?$/iu.test(word);
  for (const { section, words, number } of lines) {
    const odd = ["TAGS", "RULES", "REPORT"].includes(section) ? undefined : words.slice(1).find(isTypeset);
    if (odd !== undefined && !lines.some((own) => DECLARES.includes(own.section) && own.words[0] === odd))
      throw badFile(
        `EPANET would misread the number ${show(odd)}. Write it with a plain minus, and without spaces.`,
        number,
      );
  }
}

export function warnOfOmissions(lines: readonly Line[], warnings: Warnings): void {
  const data = lines.filter(({ words }) => words.length > 0);
  refuseTypesetNumbers(data);
  const reader = new Reader(new Set(data.filter(({ section }) => section === "PATTERNS").map(({ words }) => words[0])));
  for (const line of data) {
    const [{ section, words }, [least, most] = [0, Infinity]] = [line, WORDS[line.section]];
    const deed =
      words.length < least
        ? `drops a line under [${section}] with fewer than ${String(least)} entries`
        : (reader.read(line) ??
          (words.length > most ? `reads only ${String(most)} entries of a line under [${section}]` : undefined));
    if (deed) warnings.add(`EPANET ${deed}`, line.number);
  }
}
