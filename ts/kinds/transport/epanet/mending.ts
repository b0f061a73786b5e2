// Rewrites the lines that EPANET 2.3 would misread, or that only its earlier versions take.
import { show } from "../../../common/errors.js";
import type { Warnings } from "../../../common/file-errors.js";
import { type Line, MOST, begins, entry, heading, isKey, patternLines, withWords } from "./lines.js";

const isNumber = (word: string): boolean => word !== "" && Number.isFinite(Number(word));

function wrapped(line: Line, warnings: Warnings): Line[] {
  const [id, ...factors] = line.words;
  if (line.words.length <= MOST.words && line.words.join(" ").length < MOST.lineBytes / 2) return [line];
  if (line.words.length > MOST.words)
    warnings.add(
      `All factors of a long pattern line were used, but EPANET itself drops those after the ${String(MOST.words - 1)}th. Wrap the line`,
      line.number,
    );
  return patternLines(id, factors).map((own, row) => ({
    ...own,
    number: line.number,
    comment: row === 0 ? line.comment : undefined,
  }));
}

/** Version 1 gave a pump its power, one point of head and flow, or the shut-off head and two points. */
function modernPump(line: Line, curves: Line[], freeId: () => string): Line {
  const [link, numbers] = [line.words.slice(0, 3), line.words.slice(3)];
  if (!numbers.every(isNumber) || [0, 3, 4].includes(numbers.length)) return line;
  if (numbers.length === 1) return withWords(line, [...link, "POWER", numbers[0]]);
  const [id, points] = [freeId(), numbers.length === 2 ? numbers : [numbers[0], "0", ...numbers.slice(1, 5)]];
  for (let i = 0; i < points.length; i += 2)
    curves.push({ ...entry("CURVES", id, points[i + 1], points[i]), number: line.number });
  return withWords(line, [...link, "HEAD", id]);
}

const idsIn = (lines: readonly Line[], ...sections: string[]): Set<string> =>
  new Set(lines.flatMap(({ section, words }) => (sections.includes(section) ? words.slice(0, 1) : [])));

/** Whether it is about a node or a link that the model lacks. EPANET 2.2 passes over such a line, and 2.3 refuses it. */
function isStray({ section, words }: Line, nodes: Set<string>, links: Set<string>): boolean {
  if (section === "TAGS") return words.length < 3 || !(begins(words[0], "LINK") ? links : nodes).has(words[1]);
  return (section === "MIXING" || (section === "QUALITY" && words.length === 2)) && !nodes.has(words[0]);
}

/** The lines up to [END]. */
export function mended(all: readonly Line[], warnings: Warnings): Line[] {
  const lines = all.filter(({ section }) => section !== "END");
  const late = all.find(({ section, words }) => section === "END" && words.at(0)?.startsWith("["));
  if (late) warnings.add("EPANET reads nothing after [END], so this section was not used", late.number);
  const [nodes, links] = [idsIn(lines, "JUNCTIONS", "RESERVOIRS", "TANKS"), idsIn(lines, "PIPES", "PUMPS", "VALVES")];
  const [curveIds, curves] = [idsIn(lines, "CURVES"), new Array<Line>()];
  let count = 0;
  const freeId = (): string => {
    while (curveIds.has(`pump${String(++count)}`));
    return `pump${String(count)}`;
  };
  const kept = lines.flatMap((line): Line | Line[] => {
    const { section, words, number } = line;
    if (words.length === 0) return line;
    if (section === "PATTERNS") return wrapped(line, warnings);
    if (section === "PUMPS") return modernPump(line, curves, freeId);
    if (isKey(line, "DEMANDS", "MULT") && words.length === 2 && !nodes.has(words[0]))
      return [
        heading("OPTIONS"),
        { ...entry("OPTIONS", "DEMAND", "MULTIPLIER", words[1]), number },
        heading("DEMANDS"),
      ];
    if (isKey(line, "OPTIONS", "HYDR") && begins(words.at(1), "USE", "SAVE")) {
      if (begins(words[1], "USE"))
        warnings.add(`The flows were computed anew, and not read from ${show(words.at(2))}`, number);
      return [];
    }
    if (!isStray(line, nodes, links)) return line;
    warnings.add(`A line under [${section}] was skipped, since it names no part of the model`, number);
    return [];
  });
  return curves.length > 0 ? [...kept, heading("CURVES"), ...curves] : kept;
}
