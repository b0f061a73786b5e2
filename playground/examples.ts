/// <reference types="vite/client" />
import { lShapeGraph } from "netpde";
import type { NamedFile } from "./offers/offer.js";
import { formatted } from "./common/text.js";

const shipped = import.meta.glob<string>("../examples/*.{json,csv,swc,inp}", {
  query: "?raw",
  import: "default",
  eager: true,
});
const files = (...names: string[]): NamedFile[] =>
  names.map((name) => ({ name, contents: shipped[`../examples/${name}`].replace(/^ *"\$schema".*\n/m, "") }));
const lShape = {
  kind: "elliptic",
  ...{ reaction: 1, source: 0.5, target: 1, beta: 0.01 },
  controls: ["1-8", "4-9", "7-7", "9-9", "9-4", { vertex: "7-1", upper: 1.2 }],
  graph: lShapeGraph(),
};

export const EXAMPLES = new Map([
  ["Wells in fractured rock", files("groundwater.json", "fractures.csv")],
  ["A neuron over time", files("neuron.json", "dendrite.swc", "voltage.csv")],
  ["Chlorine in a small town", files("chlorine.json", "town.inp")],
  ["A daily dosing routine", files("routine.json", "town.inp")],
  ["Boosters with set-points", files("setpoints.json", "town.inp")],
  ["Doses for three demands", files("demands.json", "town.inp")],
  ["A sawmill's week", files("week.json", "machines.csv", "orders.csv")],
  ["A bottling line", files("bottling.json", "bottling.csv")],
  ["Heat on an L shape", [{ name: "l-shape.json", contents: formatted(lShape) }]],
]);
