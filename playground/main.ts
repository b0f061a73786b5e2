/// <reference types="vite/client" />
import { wrap } from "comlink";
import { lShapeGraph } from "netpde";
import { showDiffusion } from "./diffusion-view.js";
import { element, tell, tellError } from "./page.js";
import type { NamedFile, Solver } from "./solver.js";
import { showSupply } from "./supply-view.js";

const solver = wrap<Solver>(new Worker(new URL("./solver.ts", import.meta.url), { type: "module" }));
const shipped = import.meta.glob<string>("../examples/*.{json,csv,swc}", {
  query: "?raw",
  import: "default",
  eager: true,
});
const files = (...names: string[]): NamedFile[] =>
  names.map((name) => ({ name, contents: shipped[`../examples/${name}`] }));
const lShape = {
  kind: "elliptic",
  graph: lShapeGraph(),
  reaction: 1,
  source: 0.5,
  target: 1,
  beta: 0.01,
  controls: ["1-8", "4-9", "7-7", "9-9", "9-4", "7-1"],
};

const EXAMPLES = new Map([
  ["Groundwater in fractures", files("groundwater.json", "fractures.csv")],
  ["A neuron over time", files("neuron.json", "dendrite.swc", "voltage.csv")],
  ["Heat on an L shape", [{ name: "l-shape.json", contents: JSON.stringify(lShape) }]],
  ["A bottling line", files("bottling.json", "bottling.csv")],
]);

let shown = new AbortController();

async function show(chosen: NamedFile[]): Promise<void> {
  const { problem, warnings } = await solver.open(chosen);
  shown.abort();
  shown = new AbortController();
  tell(warnings.join("\n"));
  for (const id of ["diffusion-panel", "map"]) element(id, HTMLElement).hidden = problem.kind === "supply";
  for (const id of ["supply-panel", "charts"]) element(id, HTMLElement).hidden = problem.kind !== "supply";
  await (problem.kind === "supply"
    ? showSupply(solver, problem, shown.signal)
    : showDiffusion(solver, problem, shown.signal));
}

const [example, picker] = [element("example", HTMLSelectElement), element("file", HTMLInputElement)];

async function showFiles(list: FileList | null | undefined): Promise<void> {
  if (!list?.length) return;
  await show(
    await Promise.all(Array.from(list, async (file) => ({ name: file.name, contents: await file.arrayBuffer() }))),
  );
  example.value = "";
}

const showExample = (): void => void show(EXAMPLES.get(example.value) ?? []).catch(tellError);
example.append(
  ...[...EXAMPLES.keys()].map((name) => new Option(name)),
  Object.assign(new Option("Your file", ""), { hidden: true }),
);
example.addEventListener("change", showExample);
picker.addEventListener("change", () => void showFiles(picker.files).catch(tellError));
addEventListener("dragover", (event) => {
  event.preventDefault();
});
addEventListener("drop", (event) => {
  event.preventDefault();
  showFiles(event.dataTransfer?.files).catch(tellError);
});
showExample();
