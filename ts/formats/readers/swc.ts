// SWC neuron morphologies: id, type, x, y, z, radius, parent. Each point and its parent make an edge, named after the point.
import { show } from "../../common/errors.js";
import { eachLine } from "../text/decode.js";
import type { Draft } from "../network/draft.js";
import { readerFor } from "../text/numbers.js";
import { badFile } from "../text/report.js";

export function readSwc(text: string, draft: Draft): void {
  const { options, warnings } = draft;
  const rows: { cells: string[]; line: number }[] = [];
  eachLine(text, (content, line) => {
    const data = content.split("#")[0].trim();
    if (data === "") return;
    const cells = [/\s*;\s*|,?\s+/, /\s*,\s*/].map((mark) => data.split(mark)).find((parts) => parts.length >= 7);
    if (rows.length === 0 && !(cells && /^\d/.test(data))) warnings.add("A title or header was skipped", line);
    else if (cells) rows.push({ cells, line });
    else throw badFile("a point needs seven entries: id, type, x, y, z, radius and parent.", line);
  });
  const numbers = readerFor(rows, [2, 3, 4, 5], options.decimal, warnings);
  const points = new Map<number, number[]>();
  const links = rows.map(({ cells, line }) => {
    const [id, x, y, z, parent] = Object.entries({ id: 0, x: 2, y: 3, z: 4, parent: 6 }).map(([what, i]) =>
      numbers.read(cells[i], what, line),
    );
    if (!Number.isSafeInteger(id) || !Number.isSafeInteger(parent))
      throw badFile("the id and the parent must be whole numbers.", line);
    Object.assign(draft.declare(id, line), { x, y });
    points.set(id, [x, y, z]);
    return { id, parent, line, point: [x, y, z] };
  });
  for (const { id, parent, line, point } of links) {
    const start = points.get(parent);
    if (parent < 0 || (parent === 0 && !start)) continue;
    if (!start || parent === id)
      throw badFile(
        `the parent ${show(parent)} of point ${show(id)} is no other point in the file. A root has the parent -1.`,
        line,
      );
    draft.add(
      { id, from: parent, to: id, length: Math.hypot(...point.map((value, axis) => value - start[axis])) },
      line,
    );
  }
  warnings.add("Radii and types were not used. Lengths are measured in three dimensions");
}
