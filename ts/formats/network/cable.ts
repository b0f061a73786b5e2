// A passive cell from the points of an SWC file, by the rules of NEURON's import. Lengths are in µm, conductances in µS
// and capacitances in nF, which makes time count in ms, the potential in mV and a current in nA.
import { invalid, show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import type { Cable } from "../text/options.js";
import { type CellPoint, SOMA, type Stretch, type Tree, treesOf } from "./cell-sections.js";
import type { Draft } from "./draft.js";

/** A cone gives a warning where its taper times the square of its electrotonic length is above this. */
const NOTABLE_TAPER = 0.25;

/** A soma gives a warning where half its axial resistance times the conductance of all membrane is above this. */
const NOTABLE_SOMA = 0.01;

const lengthOf = ({ point }: Stretch): number => point.link?.length ?? 0;

class Cell {
  constructor(
    readonly draft: Draft,
    readonly cable: Cable,
  ) {}

  /** The axial conductance of a cone, times its length. */
  diffusion([a, b]: [number, number]): number {
    return (100 * Math.PI * a * b) / this.cable.Ra;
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
    const [diffusion, slant] = [this.diffusion([a, b]), Math.hypot(length, a - b)];
    const membrane = this.membrane((2 * Math.PI * Math.min(a, b) * slant) / length);
    this.draft.add({ id: point.id, from: parent.id, to: point.id, length, diffusion, ...membrane }, point.line);
    this.addMembrane(a > b ? parent : point, Math.PI * Math.abs(a - b) * slant);
    if ((length * this.membrane(Math.PI * Math.abs(a - b) * slant).reaction) / diffusion > NOTABLE_TAPER)
      this.draft.warnings.add("A long stretch that tapers is only approximated. Add points along it", point.line);
  }

  add(stretch: Stretch): void {
    const { point, from, radii } = stretch;
    if (radii && lengthOf(stretch) > 0) {
      this.addCone(from, point, lengthOf(stretch), radii);
      return;
    }
    // A repeated point with another radius adds the ring between the two.
    if (radii) this.addMembrane(point, Math.PI * Math.abs(radii[0] ** 2 - radii[1] ** 2));
    this.draft.join(from.id, point.id);
  }

  /** Every vertex with an equation needs an edge, so a tree without one gets a loop without membrane. */
  addLoop({ root: { id, radius, line }, stretches }: Tree): void {
    if (stretches.some((own) => own.radii && lengthOf(own) > 0)) return;
    this.draft.add(
      {
        id,
        from: id,
        to: id,
        length: 2 * radius,
        diffusion: this.diffusion([radius, radius]),
        storage: 0,
        reaction: 0,
      },
      line,
    );
  }

  /** Where a dendrite leaves a soma matters only if that soma is far from having one potential. */
  checkSoma({ stretches }: Tree): void {
    let [resistance, area] = [0, 0];
    for (const stretch of stretches) {
      if (!stretch.radii) continue;
      area += Math.PI * (stretch.radii[0] + stretch.radii[1]) * lengthOf(stretch);
      if (stretch.point.type === SOMA) resistance += lengthOf(stretch) / this.diffusion(stretch.radii);
    }
    const inside = stretches.find(({ isAtMiddle }) => isAtMiddle);
    if (inside && (resistance / 2) * this.membrane(area).reaction > NOTABLE_SOMA)
      this.draft.warnings.add(
        "NEURON moves a branch from inside a long soma to its middle. It was left at its own point",
        inside.point.line,
      );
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
  const [cell, trees] = [new Cell(draft, cable), treesOf(points, draft.warnings)];
  const stretches = new Map(trees.flatMap((tree) => tree.stretches.map((own) => [own.point, own])));
  const spheres = new Set(trees.filter(({ isSphere }) => isSphere).map(({ root }) => root));
  for (const point of points) {
    const stretch = stretches.get(point);
    if (spheres.has(point)) cell.addMembrane(point, 4 * Math.PI * point.radius ** 2);
    if (stretch) cell.add(stretch);
    else if (point.link)
      throw badFile(`point ${show(point.id)} leads to no root. Give one point of its loop the parent -1.`, point.line);
  }
  for (const tree of trees) {
    cell.addLoop(tree);
    cell.checkSoma(tree);
  }
  if (trees.length > 1)
    draft.warnings.add(`The file has ${String(trees.length)} trees, and no current flows between them`);
  const medianRadius = points.map(({ radius }) => radius).sort((a, b) => a - b)[points.length >> 1];
  if (medianRadius > 30 || medianRadius < 0.01)
    draft.warnings.add(
      `Lengths were taken in µm, but the usual radius is ${show(medianRadius)}. If the file has another unit, convert it`,
    );
}
