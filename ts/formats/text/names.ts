// The names under which files keep things, most telling first.
import { invalid, show } from "../../common/errors.js";
import { type Warnings, badFile } from "../../common/file-errors.js";
import { FIELD_NAMES } from "../../graph/flat.js";
import type { Column } from "./options.js";

const END_PAIRS = [
  ["from", "to"],
  ["fromid", "toid"],
  ["fromnode", "tonode"],
  ["fromnodeid", "tonodeid"],
  ["fromvertex", "tovertex"],
  ["fnode", "tnode"],
  ["node1", "node2"],
  ["nodea", "nodeb"],
  ["anode", "bnode"],
  ["vertex1", "vertex2"],
  ["startnode", "endnode"],
  ["startid", "endid"],
  ["initnode", "termnode"],
  ["sourceid", "targetid"],
  ["sourcenode", "targetnode"],
  ["u", "v"],
  ["source", "target"],
  ["src", "dst"],
  ["src", "dest"],
  ["src", "tgt"],
  ["source", "destination"],
  ["origin", "destination"],
  ["tail", "head"],
  ["start", "end"],
  ["id1", "id2"],
  ["parent", "child"],
  ["frombus", "tobus"],
  ["fbus", "tbus"],
  ["bus0", "bus1"],
  ["fromjunction", "tojunction"],
  ["inletnode", "outletnode"],
  ["usnode", "dsnode"],
  ["usnodeid", "dsnodeid"],
  ["upstream", "downstream"],
  ["upstreamnode", "downstreamnode"],
  ["nodefrom", "nodeto"],
  ["startnodeid", "endnodeid"],
  ["startnodename", "endnodename"],
  ["fromname", "toname"],
  // Tools that trace vessels, skeletons and pores.
  ["node1id", "node2id"],
  ["nodeid1", "nodeid2"],
  ["nodeidsrc", "nodeiddst"],
  ["nodeaid", "nodebid"],
  ["vertex1id", "vertex2id"],
  ["vertexid1", "vertexid2"],
  ["point1", "point2"],
  ["startvertex", "endvertex"],
  ["sourcenodeid", "targetnodeid"],
  ["pore1", "pore2"],
  ["throatconns0", "throatconns1"],
];

const UNITS = ["", "m", "km", "ft", "mi", "mm", "cm", "um", "meters", "metres", "feet", "miles"];
const end = (words: string[], axes: string[], digit: string): string[] =>
  axes.flatMap((axis) => [...words.flatMap((word) => [word + axis, axis + word]), axis + digit]);

const NAMES: Partial<Record<string, string[]>> = {
  id: ["id", "edgeid", "linkid", "arcid", "pipeid", "edge", "link", "arc", "pipe"],
  length: [
    ...["length", "len", "distance", "dist"].flatMap((word) => UNITS.map((unit) => word + unit)),
    "shapelength",
    "shapeleng",
    "edgelength",
    "pipelength",
  ],
  diffusion: ["diffusion", "diffusivity"],
  capacity: ["capacity", "cap"],
  velocity: ["velocity", "speed"],
  maintenance: ["maintenance", "maintenanceduration"],
  stock: ["stock", "openingstock", "initialstock"],
  cost: ["cost", "unitcost", "costperpart"],
  earliest: ["earliest", "maintenanceearliest"],
  latest: ["latest", "maintenancelatest"],
  geometry: [],
  // Many files have a weight that means something else, so these count only where the user names them.
  storage: [],
  weight: [],
  fromX: end(["from", "start"], ["x", "lon"], "1"),
  fromY: end(["from", "start"], ["y", "lat"], "1"),
  fromZ: end(["from", "start"], ["z"], "1"),
  toX: end(["to", "end"], ["x", "lon"], "2"),
  toY: end(["to", "end"], ["y", "lat"], "2"),
  toZ: end(["to", "end"], ["z"], "2"),
};

/** Without case, spaces, punctuation or a unit in brackets. */
export function plainName(name: string): string {
  return name
    .slice(0, 200)
    .toLowerCase()
    .replace(/[([][^()[\]]*[)\]]\s*$/, "")
    .replace(/[^\p{L}\p{N}]/gu, "");
}

/** Whether `name` stands for the plain name `known`, also where a Shapefile has cut it to ten characters. */
export function isNamed(name: string, known: string): boolean {
  const plain = plainName(name);
  return plain === known || (name.length === 10 && plain.length >= 8 && known.startsWith(plain));
}

export const isLength = (name: string): boolean => NAMES.length?.some((known) => isNamed(name, known)) ?? false;

/** Finds a plain name among `names`, where a whole name comes before a cut one. */
function finder(names: readonly string[]): (known: string) => number {
  const [plain, cut] = [names.map(plainName), [...names.keys()].filter((i) => names[i].length === 10)];
  return (known) => (plain.includes(known) ? plain.indexOf(known) : (cut.find((i) => isNamed(names[i], known)) ?? -1));
}

/** The position of the name that the user chose, or −1. */
function findChosen(names: readonly string[], chosen: Column): number {
  if (typeof chosen === "number") return chosen - 1;
  return names.includes(chosen) ? names.indexOf(chosen) : finder(names)(plainName(chosen));
}

/** The positions of an edge's two ends, if `names` is a header. */
export function findEnds(
  names: readonly string[],
  chosen: { from?: Column; to?: Column } = {},
): [number, number] | undefined {
  const find = finder(names);
  const at = (given: Column | undefined, usual: string): number =>
    given === undefined ? find(usual) : findChosen(names, given);
  return END_PAIRS.map(([from, to]): [number, number] => [at(chosen.from, from), at(chosen.to, to)]).find(
    ([from, to]) => from >= 0 && to >= 0 && from !== to,
  );
}

/** The position of the column or attribute for `role`, or −1. Positions in `taken` are passed over. */
export function findRole(
  names: readonly string[],
  role: string,
  chosen: Column | undefined,
  warnings: Warnings,
  taken: readonly number[] = [],
): number {
  if (chosen !== undefined) {
    const found = findChosen(names, chosen);
    if (found < 0 || found >= names.length)
      throw badFile(`columns.${role} is ${show(chosen)}, but the file has ${listed(names)}.`);
    return found;
  }
  const plain = names.map((name, i) => (taken.includes(i) ? "" : plainName(name)));
  const named = (known: string): number[] =>
    [...plain.keys()].filter(
      (i) => plain[i] === known || (plain[i] !== "" && names[i].length === 10 && isNamed(names[i], known)),
    );
  const matches = [...new Set((NAMES[role] ?? [role]).flatMap(named))];
  if (matches.length > 1 && role !== "id") {
    const [first, second] = matches.map((i) => show(names[i]));
    if (plain[matches[0]] === plain[matches[1]])
      throw badFile(`Both ${first} and ${second} may be the ${role}. Rename one, or set columns.${role}.`);
    warnings.add(`The ${role} was taken from ${first}, not ${second}. To change that, set columns.${role}`);
  }
  return matches.at(0) ?? -1;
}

/** For a reader that takes only ends and lengths. */
export function refuseFieldColumns(columns: Partial<Record<string, Column>> = {}, advice: string): void {
  const role = FIELD_NAMES.find((name) => columns[name] !== undefined);
  if (role) throw invalid(`columns.${role}`, `cannot be read from this file. ${advice}`);
}

export function listed(names: readonly string[]): string {
  return names.length === 0 ? "none" : names.slice(0, 12).map(show).join(", ") + (names.length > 12 ? ", …" : "");
}

export function warnOfUnitLengths(others: readonly string[], warnings: Warnings): void {
  const weight = others.find((name) => ["weight", "value", "cost"].includes(plainName(name)));
  const advice =
    weight === undefined
      ? "If it has lengths under another name, set columns.length"
      : `${show(weight)} was not taken for a length; if it is one, set columns.length`;
  warnings.add(`The file names no length, so every edge has length 1. ${advice}`);
}
