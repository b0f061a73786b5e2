// Lines that touch or nearly meet without being joined.
import Flatbush from "flatbush";
import type { Point } from "../../graph/geometry.js";
import type { Draft } from "../network/draft.js";
import type { LineNetwork, Piece } from "./feature.js";

const METRES_A_DEGREE = 111_195;
/** The segments to look at for each that there is, before a search that is only for warnings gives up. */
const PATIENCE = 200;

/** The point of a piece that is nearest to a vertex, at `share` of the way along the segment from point `segment`. */
interface Contact {
  vertex: number;
  segment: number;
  share: number;
  distance: number;
}

/** From `origin` to a point close by, in metres or the planar unit. */
function offsets(origin: Point, geographic: boolean): (point: Point) => number[] {
  const scale = geographic ? [Math.cos((origin[1] * Math.PI) / 180) * METRES_A_DEGREE, METRES_A_DEGREE, 1] : [1, 1, 1];
  return (point) => point.map((value, axis) => (value - origin[axis]) * scale[axis]);
}

function nearestOn(a: number[], b: number[]): { share: number; distance: number } {
  const step = b.map((value, axis) => value - a[axis]);
  const dot = (u: number[], v: number[]): number => u.reduce((sum, value, axis) => sum + value * v[axis], 0);
  const share = Math.min(1, Math.max(0, -dot(a, step) / dot(step, step) || 0));
  return { share, distance: Math.hypot(...a.map((value, axis) => value + share * step[axis])) };
}

/** For each vertex in turn, its contacts within `reach` with the pieces that it is no end of. */
function* contactsOf(
  { pieces, places }: LineNetwork,
  reach: number,
  geographic: boolean,
): Generator<[Map<Piece, Contact>, number]> {
  const count = pieces.reduce((sum, { points }) => sum + points.length - 1, 0);
  const [index, owner, position] = [new Flatbush(count), new Uint32Array(count), new Uint32Array(count)];
  pieces.forEach(({ points }, p) => {
    for (let i = 0; i < points.length - 1; i++) {
      const [[x0, y0], [x1, y1]] = [points[i], points[i + 1]];
      const s = index.add(Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1));
      [owner[s], position[s]] = [p, i];
    }
  });
  index.finish();
  for (const [vertex, place] of places.entries()) {
    const [offset, [x, y], found] = [offsets(place, geographic), place, new Map<Piece, Contact>()];
    const [dx, dy] = offset([x + 1, y + 1]).map((unit) => reach / unit);
    const candidates = index.search(x - dx, y - dy, x + dx, y + dy);
    for (const s of candidates) {
      const [piece, segment] = [pieces[owner[s]], position[s]];
      if (piece.from === vertex || piece.to === vertex) continue;
      const nearest = nearestOn(offset(piece.points[segment]), offset(piece.points[segment + 1]));
      if (nearest.distance <= (found.get(piece)?.distance ?? reach)) found.set(piece, { vertex, segment, ...nearest });
    }
    yield [found, candidates.length / count];
  }
}

function split(piece: Piece, contacts: Contact[]): Piece[] {
  const [parts, { points }] = [[] as Piece[], piece];
  let [from, start, next] = [piece.from, points[0], 1];
  for (const { vertex, segment, share } of contacts.sort((a, b) => a.segment - b.segment || a.share - b.share)) {
    const cut = points[segment].map((value, axis) => value + share * (points[segment + 1][axis] - value));
    parts.push({ ...piece, from, to: vertex, points: [start, ...points.slice(next, segment + 1), cut] });
    [from, start, next] = [vertex, cut, segment + 1];
  }
  return [...parts, { ...piece, from, points: [start, ...points.slice(next)] }];
}

const TOUCH = "Lines touch in the middle, and were not joined there. If they meet, set joinInterior";

/** Whether two lines pass through one point. Sorting a hash of each point spares a table of them all. */
function warnOfCrossings(pieces: readonly Piece[], draft: Draft): void {
  const hash = ([x, y]: Point): number => x + Math.PI * y;
  const inner = (piece: Piece): Point[] => piece.points.slice(1, -1);
  const hashes = Float64Array.from(pieces.flatMap((piece) => inner(piece).map(hash))).sort();
  const [repeated, owners] = [new Set(hashes.filter((value, i) => value === hashes[i - 1])), new Map<string, Piece>()];
  for (const piece of repeated.size > 0 ? pieces : []) {
    for (const point of inner(piece).filter((point) => repeated.has(hash(point)))) {
      const other = owners.get(point.join()) ?? piece;
      owners.set(point.join(), other);
      // The two directions of one road share all their points.
      const isTwin = [other.from, other.to].sort().join() === [piece.from, piece.to].sort().join();
      if (!isTwin) draft.warnings.add(TOUCH, `${other.feature.name} and ${piece.feature.name}`);
    }
  }
}

/** Joins ends to the lines that they touch, where the options ask for that, and warns of whatever is within `near`. */
export function settleContacts(network: LineNetwork, near: number, draft: Draft): Piece[] {
  const [{ pieces, places }, { snap = 0, joinInterior = false }, geographic] = [
    network,
    draft.options,
    draft.geographic ?? false,
  ];
  const neighbours = places.map((): number[] => []);
  for (const { from, to } of pieces) {
    neighbours[from].push(to);
    neighbours[to].push(from);
  }
  const [touching, joins, cuts] = [Math.max(snap, 1e-5 * near), snap > 0 || joinInterior, new Map<Piece, Contact[]>()];
  let [work, gap] = [0, { width: 0, count: 0, first: "" }];
  for (const [found, effort] of contactsOf(network, Math.max(snap, near), geographic)) {
    let missed: Contact | undefined;
    for (const [piece, contact] of found) {
      const { vertex, distance } = contact;
      const offset = offsets(places[vertex], geographic);
      const endWithin = (reach: number): number[] =>
        [piece.from, piece.to].filter((end) => Math.hypot(...offset(places[end])) <= reach);
      const close = endWithin(near);
      if (distance <= touching && endWithin(touching).length === 0) {
        if (joins) cuts.set(piece, [...(cuts.get(piece) ?? []), contact]);
        else draft.warnings.add(TOUCH, `vertex ${String(vertex)} on ${piece.feature.name}`);
      } else if (
        close.length > 0
          ? !close.some((end) => neighbours[vertex].includes(end))
          : new Set(neighbours[vertex]).size === 1
      ) {
        if (distance < (missed?.distance ?? Infinity)) missed = contact;
        gap.first ||= `vertex ${String(vertex)} by ${piece.feature.name}`;
      }
    }
    if (missed) gap = { ...gap, width: Math.max(gap.width, missed.distance), count: gap.count + 1 };
    if (!joins && places.length > 5000 && (work += effort) > PATIENCE) {
      draft.warnings.add("The lines overlap too much to look for all ends that nearly meet");
      break;
    }
  }
  if (gap.count > 0) {
    const enough = Number((1.1 * gap.width).toPrecision(2));
    draft.warnings.add(
      `Ends nearly meet other lines, and were not joined. If they meet, set snap to ${String(enough)}`,
      `${String(gap.count)} of them, first ${gap.first}`,
    );
  }
  if (!joinInterior) warnOfCrossings(pieces, draft);
  return pieces.flatMap((piece) => {
    const contacts = cuts.get(piece);
    if (contacts) draft.warnings.add("A line was split where another ends on it", piece.feature.name);
    return contacts ? split(piece, contacts) : piece;
  });
}
