// Lines whose ends have ids in the file. The ids say what meets, and the lines only give shapes and lengths.
import { show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import type { Point } from "../../graph/geometry.js";
import { isId } from "../../problem/id-index.js";
import type { Id } from "../../problem/types.js";
import type { Draft } from "../network/draft.js";
import type { Feature } from "./feature.js";

export function endOf({ attributes, name }: Feature, key: string): Id {
  const id = attributes[key];
  if (!isId(id) || id === "") throw badFile(`The ${show(key)} of ${name} must be a vertex's id, but is ${show(id)}.`);
  return id;
}

const distance = (a: Point, b: Point): number => Math.hypot(...a.map((value, axis) => value - b[axis]));

/** Places each vertex at an end of its lines, and turns round the lines that were drawn from `to` to `from`. */
export function placeEnds(edges: readonly { from: Id; to: Id; geometry: Point[] }[], draft: Draft): void {
  const endsOf = (line: Point[]): Point[] => [line[0], line[line.length - 1]];
  const [firstEnds, places] = [new Map<string, Point[]>(), new Map<string, Point>()];
  for (const { from, to, geometry } of edges) {
    for (const id of [from, to].map(String)) {
      const earlier = firstEnds.get(id);
      if (!earlier) firstEnds.set(id, endsOf(geometry));
      const gaps = earlier?.map((end) => Math.min(...endsOf(geometry).map((own) => distance(end, own))));
      // Parallel lines meet at both ends, which tells nothing.
      if (earlier && gaps && gaps[0] !== gaps[1] && !places.has(id)) places.set(id, earlier[Number(gaps[1] < gaps[0])]);
    }
  }
  for (const { from, to, geometry } of edges) {
    const misfit = (ends: Point[]): number =>
      [from, to].reduce<number>((sum, id, i) => sum + distance(ends[i], places.get(String(id)) ?? ends[i]), 0);
    if (misfit(endsOf(geometry).reverse()) < misfit(endsOf(geometry))) geometry.reverse();
    endsOf(geometry).forEach((end, i) => {
      const id = i === 0 ? from : to;
      if (!places.has(String(id))) places.set(String(id), end);
      draft.place(draft.vertex(id), places.get(String(id)) ?? end);
    });
  }
}
