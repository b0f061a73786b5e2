// How NEURON's import cuts the points of an SWC file into sections, and what it makes of the gap before each.
import type { Warnings } from "../../common/file-errors.js";

export const SOMA = "1";

export interface CellPoint {
  id: number;
  line: number;
  /** The number of the SWC standard, or else the file's word. */
  type: string;
  radius: number;
  /** Absent at a root. */
  link?: { parent: number; length: number };
}

/** What leads to a point. */
export interface Stretch {
  point: CellPoint;
  /** Where its current comes from. That is not always its parent. */
  from: CellPoint;
  /** Those of the cone. Without them, the two points are joined by a wire. */
  radii?: [number, number];
  /** Whether NEURON has it start at the middle of a soma, wherever `from` lies in that. */
  isAtMiddle?: boolean;
}

export interface Tree {
  root: CellPoint;
  isSphere: boolean;
  stretches: Stretch[];
}

/** A run of points without a branch, by their positions. `start` is the point at which its current enters. */
interface Section {
  first: number;
  last: number;
  start: number;
}

/** The points of each tree with parents first. A file that has them so keeps its order, on which NEURON's rules depend. */
function ordered(points: readonly CellPoint[]): CellPoint[][] {
  const [children, roots] = [new Map<number, CellPoint[]>(), points.filter(({ link }) => !link)];
  const isSorted = points.every(({ id, link }, i) => i === 0 || (link && link.parent < id && points[i - 1].id < id));
  if (isSorted && roots.length === 1) return [[...points]];
  for (const point of points)
    if (point.link && !children.get(point.link.parent)?.push(point)) children.set(point.link.parent, [point]);
  return roots.map((root) => {
    const [tree, pending] = [new Array<CellPoint>(), [root]];
    for (let point = pending.pop(); point; point = pending.pop()) {
      tree.push(point);
      for (const child of children.get(point.id)?.toReversed() ?? []) pending.push(child);
    }
    return tree;
  });
}

class Importer {
  readonly #parents: number[];
  readonly #children: number[][];
  readonly #sections: Section[] = [];

  constructor(
    readonly points: readonly CellPoint[],
    readonly warnings: Warnings,
  ) {
    const places = new Map(points.map(({ id }, i) => [id, i]));
    this.#parents = points.map(({ link }) => (link && places.get(link.parent)) ?? -1);
    this.#children = points.map(() => []);
    this.#parents.forEach((parent, i) => parent >= 0 && this.#children[parent].push(i));
  }

  #isSoma(i: number): boolean {
    return this.points[i]?.type === SOMA;
  }

  #somaForks(i: number): boolean {
    return this.#isSoma(i) && this.#children[i].filter((child) => this.#isSoma(child)).length > 1;
  }

  /** NeuroMorpho's soma: two childless points of the root's radius, which span its diameter. */
  #hasStandardSoma(): boolean {
    const [root, ...sides] = this.points.slice(0, 3);
    const isSide = ({ radius }: CellPoint, i: number): boolean =>
      radius === root.radius && this.#isSoma(i + 1) && this.#parents[i + 1] === 0 && this.#children[i + 1].length === 0;
    const span = sides.reduce((sum, { link }) => sum + (link?.length ?? 0), 0);
    const count = this.points.filter(({ type }) => type === SOMA).length;
    return count === 3 && this.#isSoma(0) && sides.every(isSide) && Math.abs(span / (2 * root.radius) - 1) < 0.01;
  }

  /** At a root without a soma, and at a dendrite's first point from the third point on, later branches start where the first does. */
  #branchesAtStart(i: number): boolean {
    return !this.#isSoma(i) && (i === 0 || (i > 1 && this.#isSoma(this.#parents[i])));
  }

  /** Whether the next point of the file belongs to the section of this one. */
  #continues(i: number): boolean {
    const [children, { type, line }] = [this.#children[i], this.points[i]];
    const [isNextChild, last] = [children[0] === i + 1, children.at(-1)];
    if (isNextChild && this.#isSoma(i) && this.#isSoma(i + 1) && (i === 0 || !this.#somaForks(i))) return true;
    if (last === undefined || this.points[last].type !== type) return false;
    if (!this.#branchesAtStart(i) || last === i + 1) return last === i + 1;
    if (!isNextChild)
      this.warnings.add(
        "NEURON expects a child of a dendrite's first point on the next line, and would join that line's point to it. The file's own tree was kept",
        line,
      );
    return isNextChild;
  }

  /** The stretch from a section's parent to its first point. It sets the section's start. */
  #attach(section: Section, isSphere: boolean): Stretch {
    const [{ first, last }, parent] = [section, this.#parents[section.first]];
    const above = this.#sections[parent];
    const [leavesSoma, isLong] = [this.#isSoma(above.first) && !this.#isSoma(first), last > first];
    const isInside = this.#isSoma(above.first) && parent > 0 && parent < above.last;
    const isWire =
      parent === 0 && !isSphere
        ? leavesSoma && this.#somaForks(0)
        : leavesSoma && isLong && (parent === 0 || isInside || this.#somaForks(parent));
    const isAtStart = parent === 0 || (first > parent + 1 && this.#branchesAtStart(parent));
    const from = isAtStart ? above.start : isInside ? parent : above.last;
    section.start = isWire ? first : from;
    const point = this.points[first];
    const radii: Stretch["radii"] = [leavesSoma ? point.radius : this.points[parent].radius, point.radius];
    return { point, from: this.points[from], isAtMiddle: isInside, ...(!isWire && { radii }) };
  }

  tree(): Tree {
    const [{ points }, isStandard, stretches] = [this, this.#hasStandardSoma(), new Array<Stretch>()];
    let isSphere = isStandard;
    for (let first = 0, last = 0; first < points.length; first = ++last) {
      if (first === 0 && isStandard) last = 2;
      else while (this.#continues(last)) last++;
      const [section, own] = [{ first, last, start: first }, new Array<Stretch>()];
      isSphere ||= last === 0;
      if (first > 0) own.push(this.#attach(section, isSphere));
      for (let i = first; i <= last; i++) {
        this.#sections.push(section);
        const isCone = first > 0 || !isStandard;
        if (i > first)
          own.push({
            point: points[i],
            from: points[i - 1],
            ...(isCone && { radii: [points[i - 1].radius, points[i].radius] }),
          });
      }
      // A section that is one repeated point is removed, with the ring between its two radii.
      const cones = own.filter(({ radii }) => radii);
      if (first > 0 && cones.length === 1 && cones[0].point.link?.length === 0) delete cones[0].radii;
      else if (cones.length > 0 && cones.every(({ point }) => point.link?.length === 0))
        this.warnings.add(
          "NEURON computes no sound area for a section whose points all coincide. It got the rings between their radii",
          points[first].line,
        );
      if (first > 0 && first === last && this.#isSoma(first) && !this.#isSoma(this.#parents[first]))
        this.warnings.add(
          "A soma of one point that is not the root is a cone and no sphere, as in NEURON. For a sphere, make it the root",
          points[first].line,
        );
      for (const stretch of own) stretches.push(stretch);
    }
    return { root: points[0], isSphere, stretches };
  }
}

export const treesOf = (points: readonly CellPoint[], warnings: Warnings): Tree[] =>
  ordered(points).map((tree) => new Importer(tree, warnings).tree());
