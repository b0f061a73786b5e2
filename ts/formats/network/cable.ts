// A passive cell from the points of an SWC file, by the rules of NEURON's import. Lengths are in µm, conductances in µS
// and capacitances in nF, which makes time count in ms, the potential in mV and a current in nA.
import { invalid, show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import { Components } from "../../graph/components.js";
import type { Cable } from "../text/options.js";
import type { Draft } from "./draft.js";

export interface CellPoint {
  id: number;
  line: number;
  isSoma: boolean;
  radius: number;
  /** Absent at a root. */
  link?: { parent: number; length: number };
}

/** A cone gives a warning where its taper times the square of its electrotonic length is above this. */
const NOTABLE_TAPER = 0.25;

class Cell {
  readonly #points: Map<number, CellPoint>;
  /** For each point of a soma, its neighbours in that soma. */
  readonly #somaNeighbours = new Map<CellPoint, CellPoint[]>();
  readonly #parents = new Set<CellPoint>();

  constructor(
    readonly draft: Draft,
    points: readonly CellPoint[],
    readonly cable: Cable,
  ) {
    this.#points = new Map(points.map((point) => [point.id, point]));
    for (const point of points) if (point.isSoma) this.#somaNeighbours.set(point, []);
    for (const point of points) {
      const parent = this.parentOf(point);
      if (parent) this.#parents.add(parent);
      if (!parent?.isSoma || !point.isSoma) continue;
      this.#somaNeighbours.get(point)?.push(parent);
      this.#somaNeighbours.get(parent)?.push(point);
    }
  }

  parentOf({ link }: CellPoint): CellPoint | undefined {
    return link && this.#points.get(link.parent);
  }

  /** A soma of one point, or the root of the standard soma with two side points. */
  isSphere(point: CellPoint): boolean {
    const beside = this.#somaNeighbours.get(point);
    return (
      beside?.length === 0 || (beside?.length === 2 && !point.link && !beside.some((side) => this.#parents.has(side)))
    );
  }

  /** The radii at the two ends of the cable between two points, or `undefined` where there is none. */
  radii(parent: CellPoint, child: CellPoint): [number, number] | undefined {
    if (parent.isSoma === child.isSoma) return this.isSphere(parent) ? undefined : [parent.radius, child.radius];
    const [soma, { radius }] = parent.isSoma ? [parent, child] : [child, parent];
    return this.#somaNeighbours.get(soma)?.length === 1 ? [radius, radius] : undefined;
  }

  /** The capacitance and the conductance of so much membrane. */
  membrane(area: number): { storage: number; reaction: number } {
    return { storage: 1e-5 * this.cable.Cm * area, reaction: (1e-2 * area) / this.cable.Rm };
  }

  addMembrane({ id }: CellPoint, area: number): void {
    const [vertex, { storage, reaction }] = [this.draft.vertex(id), this.membrane(area)];
    if (area > 0)
      Object.assign(vertex, { storage: (vertex.storage ?? 0) + storage, reaction: (vertex.reaction ?? 0) + reaction });
  }

  /**
   * A truncated cone, whose membrane is its slanted side. Its two ends draw on that membrane in the ratio of their radii.
   * A uniform edge does the same if it has the thin end's membrane, and the rest sits at the thick end.
   */
  addCone(parent: CellPoint, point: CellPoint, length: number, [a, b]: [number, number]): void {
    const [diffusion, slant] = [(100 * Math.PI * a * b) / this.cable.Ra, Math.hypot(length, a - b)];
    const membrane = this.membrane((2 * Math.PI * Math.min(a, b) * slant) / length);
    this.draft.add({ id: point.id, from: parent.id, to: point.id, length, diffusion, ...membrane }, point.line);
    this.addMembrane(a > b ? parent : point, Math.PI * Math.abs(a - b) * slant);
    if ((length * this.membrane(Math.PI * Math.abs(a - b) * slant).reaction) / diffusion > NOTABLE_TAPER)
      this.draft.warnings.add("A long stretch that tapers is only approximated. Add points along it", point.line);
  }
}

export function addCell(draft: Draft, points: readonly CellPoint[], cable: Cable): void {
  if (draft.options.lengths !== undefined)
    throw invalid("lengths", "does not go with cable, which measures the cell. Leave it out.");
  const thin = points.find(({ radius }) => !(radius > 0));
  if (thin)
    throw badFile(
      `point ${show(thin.id)} has the radius ${show(thin.radius)}. A cable needs every radius above 0.`,
      thin.line,
    );
  const [cell, places] = [new Cell(draft, points, cable), new Map(points.map((point, i) => [point, i]))];
  const [trees, hasEdge] = [new Components(points.length), new Array<number>()];
  points.forEach((point, i) => {
    const [parent, length] = [cell.parentOf(point), point.link?.length ?? 0];
    if (cell.isSphere(point)) cell.addMembrane(point, 4 * Math.PI * point.radius ** 2);
    if (!parent) return;
    trees.join(i, places.get(parent) ?? i);
    const radii = cell.radii(parent, point);
    if (radii && length > 0) {
      cell.addCone(parent, point, length, radii);
      hasEdge.push(i);
      return;
    }
    // A repeated point with another radius adds the ring between the two.
    if (radii) cell.addMembrane(point, Math.PI * Math.abs(radii[0] ** 2 - radii[1] ** 2));
    draft.join(parent.id, point.id);
  });
  // Every vertex with an equation needs an edge, so a soma alone gets a loop without membrane.
  const served = new Set(hasEdge.map((i) => trees.root(i)));
  points.forEach(({ id, radius, line }, i) => {
    if (served.has(trees.root(i)) || !draft.vertex(id).storage) return;
    served.add(trees.root(i));
    const diffusion = (100 * Math.PI * radius ** 2) / cable.Ra;
    draft.add({ id, from: id, to: id, length: 2 * radius, diffusion, storage: 0, reaction: 0 }, line);
  });
  if (served.size > 1)
    draft.warnings.add(`The file has ${String(served.size)} trees, and no current flows between them`);
  const medianRadius = points.map(({ radius }) => radius).sort((a, b) => a - b)[points.length >> 1];
  if (medianRadius > 30 || medianRadius < 0.01)
    draft.warnings.add(
      `Lengths were taken in µm, but the usual radius is ${show(medianRadius)}. If the file has another unit, convert it`,
    );
}
