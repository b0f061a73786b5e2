// TNTP road networks: metadata in angle brackets, comments after ~, and then a link a line.
import { show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import type { Draft } from "../network/draft.js";
import { findEnds, findRole, refuseFieldColumns } from "../text/names.js";
import { readerFor } from "../text/numbers.js";
import { type TextRow, cellsOf, first, linesOf, unquoted, wholeNumber } from "../text/rows.js";

const STANDARD = [
  "init_node",
  "term_node",
  "capacity",
  "length",
  "free_flow_time",
  "b",
  "power",
  "speed",
  "toll",
  "link_type",
];

const isLink = (content: string): boolean => /^[\s,;"]*\d+\b(?![^,;]*[a-df-z]{2})/i.test(content);

function* linksOf(text: string): Generator<TextRow> {
  for (const { content, line } of linesOf(text))
    if (isLink(content)) yield { cells: cellsOf(content.replace(/^[,;]+/, ""), 4), line };
}

/** Names may hold spaces, so tabs are tried first. */
function namesIn(comment: string): string[] | undefined {
  const splits = [/[\t,;]/, /\s{2,}/, /\s/].map((mark) =>
    comment.replace("~", "").split(mark).map(unquoted).filter(Boolean),
  );
  return splits.find((names) => findEnds(names));
}

export function readTntp(text: string, draft: Draft): void {
  const { options, warnings } = draft;
  const [metadata, start] = [new Map<string, number>(), first(linksOf(text), 1).at(0)?.line ?? Infinity];
  let names = STANDARD;
  for (const { content, line } of linesOf(text)) {
    const [, key, value] = (/^"?<([^>]*)>\D*(\d*)/.exec(content) ?? []) as (string | undefined)[];
    const header = key === undefined && line < start ? namesIn(content) : undefined;
    if (key !== undefined) metadata.set(key.toUpperCase(), Number(value));
    else if (/^Origin\s+\d/i.test(content))
      throw badFile("this is a table of trips. Give the network, which ends in _net.tntp.", line);
    else if (header) names = header;
    else if (isLink(content) || /^"?~/.test(content)) continue;
    else if (line < start) warnings.add("A title or header was skipped", line);
    else throw badFile(`${show(content)} is no link. Start a comment with ~.`, line);
  }
  if (metadata.size === 0 && names === STANDARD)
    throw badFile(
      "A TNTP network starts with lines such as <NUMBER OF NODES>. Give a file of nodes as the coordinates.",
    );
  const ends = findEnds(names, options.columns);
  if (!ends) throw badFile("columns.from and columns.to must be among the names in the header.");
  refuseFieldColumns(options.columns, "Save its links as a CSV table.");
  const lengthAt = options.lengths ? -1 : findRole(names, "length", options.columns?.length, warnings);
  if (lengthAt < 0 && !options.lengths) throw badFile("The header names no length. Set columns.length, or lengths.");
  const numbers = readerFor(linksOf(text), [lengthAt], options.decimal, warnings);
  let count = 0;
  for (const { cells, line } of linksOf(text)) {
    const [from, to] = ends.map((i) => wholeNumber(cells[i]));
    if (Number.isNaN(from + to)) throw badFile("a link needs the numbers of two nodes.", line);
    draft.add(lengthAt < 0 ? { from, to } : { from, to, length: numbers.read(cells[lengthAt], "length", line) }, line);
    count++;
  }
  const promised = metadata.get("NUMBER OF LINKS") ?? count;
  if (promised !== count) warnings.add(`The metadata promise ${String(promised)} links, but ${String(count)} follow`);
  const through = metadata.get("FIRST THRU NODE") ?? 1;
  if (through > 1)
    warnings.add(`The nodes below ${String(through)} are zones that traffic does not cross, but here they conduct`);
  warnings.add("Capacities and travel times were not used. Lengths keep the file's unit");
}
