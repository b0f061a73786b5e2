// A model's reactions, in metres, seconds and mg/L.
import type { Wasm } from "../../../../pkg/core.js";
import { show } from "../../../common/errors.js";
import { LINK, NODE, OPTION, type Project } from "./toolkit.js";
import { DAY, FOOT } from "./units.js";

/** EPANET's values for water and chlorine at 20 °C, of which the options are multiples. */
const [VISCOSITY, DIFFUSIVITY] = [1.1e-5 * FOOT ** 2, 1.3e-8 * FOOT ** 2];

export interface Reactions extends Pick<Wasm.FlowNetwork, "decay" | "walls" | "kinetics"> {
  /** For each of the tanks. */
  tankDecay: number[];
  /** The line that makes them nonlinear. */
  nonlinear?: string;
}

/** `metre` is the model's unit of length, and `unit` that of concentration. A link without a length holds no water. */
export function readReactions(
  project: Project,
  { diameters, lengths }: Pick<Wasm.Walls, "diameters" | "lengths">,
  tanks: readonly number[],
  [metre, unit]: [number, number],
): Reactions {
  const ofPipes = (code: number): Float64Array =>
    project.column("link", code).map((value, e) => (lengths[e] > 0 ? value : 0));
  const [inPipes, atWalls] = [ofPipes(LINK.bulk), ofPipes(LINK.wall)];
  const inTanks = tanks.map((v) => project.real("getnodevalue", v + 1, NODE.bulk));
  // An order matters only where its reaction has a coefficient.
  const orderOf = (code: number, rates: Pick<number[], "some"> | Float64Array): number =>
    rates.some(Boolean) ? project.real("getoption", code) : 1;
  const orders = {
    bulk: orderOf(OPTION.bulkOrder, inPipes),
    wall: orderOf(OPTION.wallOrder, atWalls),
    tank: orderOf(OPTION.tankOrder, inTanks),
  };
  const limit = inPipes.some(Boolean) || inTanks.some(Boolean) ? project.real("getoption", OPTION.limit) : 0;
  const odd = Object.entries(orders).find(([, order]) => order !== 1);
  const nonlinear = odd
    ? `ORDER ${odd[0].toUpperCase()} ${show(odd[1])}`
    : limit === 0
      ? undefined
      : `LIMITING POTENTIAL ${show(limit)}`;
  const perDay = (order: number) => (rate: number) => (-rate * unit ** (1 - Math.max(order, 0))) / DAY;
  // A wall of order 0 takes mg from each unit of area.
  const perWall = orders.wall === 0 ? (1e-3 * unit) / metre ** 2 : metre;
  return {
    decay: inPipes.map(perDay(orders.bulk)),
    tankDecay: inTanks.map(perDay(orders.tank)),
    walls: {
      speeds: atWalls.map((rate) => (-rate * perWall) / DAY),
      diameters,
      lengths,
      viscosity: VISCOSITY * project.real("getoption", OPTION.viscosity),
      diffusivity: DIFFUSIVITY * project.real("getoption", OPTION.diffusivity),
    },
    ...(nonlinear && { nonlinear, kinetics: { orders: { ...orders, limit: limit * unit } } }),
  };
}
