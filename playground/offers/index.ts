// What files without a problem can be used for, the most likely first.
import { parseArcs, parseGraph, parseOrders } from "netpde/formats";
import { diffusionOffers, neuronOffer } from "./diffusion.js";
import { dosingOffer } from "./dosing.js";
import type { NamedFile, Offer } from "./offer.js";
import { planOffer, routingOffer } from "./supply.js";

/** A larger table with capacities is more likely one of roads than of machines. */
const MOST_MACHINES = 500;
const SECOND_FILE = /^%%MatrixMarket matrix array|^p aux sp co|^node\s+x\s+y/im;

function attempt<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const headOf = ({ contents }: NamedFile): string =>
  typeof contents === "string" ? contents : new TextDecoder().decode(contents.slice(0, 2000));

function supplyOffers({ name, contents }: NamedFile, others: NamedFile[]): Offer[] {
  const { arcs } = attempt(() => parseArcs(contents, { model: "planned" }))?.network ?? {};
  if (!arcs || arcs.length > MOST_MACHINES) return [];
  const tables = others.flatMap((own) => attempt(() => ({ file: own.name, ...parseOrders(own.contents) })) ?? []);
  const plan = planOffer(arcs, name, tables.at(0));
  if (!attempt(() => parseArcs(contents))) return [plan];
  const isForPlans =
    tables.length > 0 || arcs.some(({ stock, cost, maintenance }) => stock ?? cost ?? maintenance?.latest);
  return isForPlans ? [plan, routingOffer(arcs, name)] : [routingOffer(arcs, name), plan];
}

export function offersFor(files: NamedFile[]): Offer[] {
  const coordinates = files.length > 1 ? files.find((file) => SECOND_FILE.test(headOf(file))) : undefined;
  const networks = files.filter((file) => file !== coordinates && !attempt(() => parseOrders(file.contents)));
  const file = networks.at(0) ?? files[0];
  if (networks.length === 0)
    throw new Error(`${file.name} is a table of orders. Drop it together with the table of machines.`);
  const supply = supplyOffers(
    file,
    files.filter((own) => own !== file),
  );
  const read = (): ReturnType<typeof parseGraph> =>
    parseGraph(file.contents, { name: file.name, coordinates: coordinates?.contents });
  const parsed = supply.length > 0 ? attempt(read) : read();
  if (!parsed) return supply;
  return [
    ...supply,
    ...(parsed.format === "swc"
      ? [neuronOffer(parsed.graph, file.name)]
      : parsed.format === "epanet"
        ? [dosingOffer(file)]
        : []),
    ...diffusionOffers(parsed.graph, { file: file.name, coordinates: coordinates?.name }),
  ];
}
