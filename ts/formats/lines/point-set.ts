import type { Point } from "../../graph/geometry.js";
import { inSpace } from "../network/geodesy.js";

/** Numbers the distinct places among points. A point within `tolerance` of a known place belongs to the nearest. */
export class PointSet {
  /** The first point seen at each place. */
  readonly points: Point[] = [];
  /** Distinct points that went to another's place. */
  moved = 0;
  readonly #exact = new Map<string, number>();
  /** Cubes twice the tolerance wide, so that two along each axis hold every candidate. */
  readonly #cubes = new Map<string, { place: number; at: Point }[]>();

  constructor(
    readonly tolerance: number,
    readonly geographic: boolean,
  ) {}

  find(point: Point): number {
    const key = point.join();
    let place = this.#exact.get(key);
    if (place === undefined) {
      place = this.tolerance > 0 ? this.#snap(point) : undefined;
      if (place === undefined) place = this.points.push(point) - 1;
      else this.moved++;
      this.#exact.set(key, place);
    }
    return place;
  }

  /** The nearest known place; or none, and then the point is entered as the next place. */
  #snap(point: Point): number | undefined {
    const at = this.geographic ? inSpace(point) : point;
    const cube = (shift: (axis: number) => number): string =>
      at.map((x, axis) => Math.floor(x / (2 * this.tolerance) + shift(axis))).join();
    let [nearest, least]: [number | undefined, number] = [undefined, this.tolerance];
    for (let corner = 0; corner < 2 ** at.length; corner++) {
      for (const known of this.#cubes.get(cube((axis) => ((corner >> axis) & 1) - 0.5)) ?? []) {
        const distance = Math.hypot(...at.map((x, axis) => x - known.at[axis]));
        if (distance <= least) [nearest, least] = [known.place, distance];
      }
    }
    if (nearest === undefined) {
      const own = cube(() => 0);
      const members = this.#cubes.get(own) ?? [];
      members.push({ place: this.points.length, at });
      this.#cubes.set(own, members);
    }
    return nearest;
  }
}
