// Places the names on a network so that none covers another.
import { evenShares } from "../common/lists.js";
import { type Point, walk } from "../graph/geometry.js";
import { widthOf } from "./svg.js";

interface Name {
  text: string;
  at: Point;
}

/** What no name may cover: a centre, and how near another centre may come across and up. */
interface Taken {
  at: Point;
  half: number;
  tall: number;
}

/** Shares of a line's length, from the best place for its name to the worst. They stay clear of its arrow. */
const ALONG = [0.45, 0.3, 0.58, 0.2, 0.38, 0.52, 0.13];
const GAP = 2;
/** A name within so many pixels of another line could be taken for that one's. */
const NEAR = 12;
const PROBES = [...evenShares(33)];

const halfOf = (text: string): number => widthOf(text, 11) / 2;

/** Takes the first free place, and gives the name on its baseline. Without one, the name is left out. */
function claim(taken: Taken[], text: string, places: Point[]): Name[] {
  const half = halfOf(text);
  const at = places.find(([x, y]) =>
    taken.every((own) => Math.abs(own.at[0] - x) > own.half + half || Math.abs(own.at[1] - y) > own.tall),
  );
  if (at) taken.push({ at, half: half + GAP, tall: 11 });
  return at ? [{ text, at: [at[0], at[1] + 4] }] : [];
}

/** Each vertex's name above or below it, between `left` and `right`, and then each arc's name on its line. */
export function placeNames(
  vertices: readonly Name[],
  [left, right]: [number, number],
  arcs: readonly { text: string; line: readonly Point[] }[] = [],
): { vertices: Name[]; arcs: Name[] } {
  const taken = vertices.map(({ at }) => ({ at, half: 4, tall: 10 }));
  const probes = arcs.map(({ line }) => PROBES.map(walk(line)));
  const isClear = (e: number, [x, y]: Point): boolean =>
    probes.every((points, other) => other === e || points.every(([a, b]) => Math.hypot(a - x, b - y) > NEAR));
  return {
    vertices: vertices.flatMap(({ text, at: [x, y] }) => {
      const middle = Math.max(left + halfOf(text), Math.min(x, right - halfOf(text)));
      return claim(taken, text, [
        [middle, y - 14],
        [middle, y + 15],
      ]);
    }),
    arcs: arcs.flatMap(({ text, line }, e) => {
      const places = ALONG.map(walk(line));
      return claim(taken, text, [...places.filter((at) => isClear(e, at)), ...places]);
    }),
  };
}
