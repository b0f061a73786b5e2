// Usage: npm run bench -- [PROBLEM.json ...] [--only SECTION,...] [--network FILE ...] [--cell FILE.swc]
import { basename } from "node:path";
import { parseArgs } from "node:util";
import { readProblem } from "netpde/node";
import { hardware, inTurn } from "../measure.js";
import { buildNative } from "../native.js";
import { defaultMesh } from "./default-mesh.js";
import { dosing } from "./dosing.js";
import { largest, sweeps, tenfold } from "./growth.js";
import { jobs } from "./jobs.js";
import { type Named, againstPeer, generated } from "./peer.js";
import { plans } from "./plans.js";
import { throughput } from "./throughput.js";
import { downloads, slider } from "./web.js";

const { values, positionals: files } = parseArgs({
  options: { only: { type: "string" }, network: { type: "string", multiple: true }, cell: { type: "string" } },
  allowPositionals: true,
});
const given = await inTurn(files, async (file): Promise<Named> => [basename(file, ".json"), await readProblem(file)]);

const sections = new Map<string, () => string | Promise<string>>([
  ["peer", () => againstPeer(given.length > 0 ? given : generated())],
  ["mesh", defaultMesh],
  ["jobs", () => jobs(values.cell, values.network?.[0])],
  ["dosing", dosing],
  ["tenfold", tenfold],
  ["largest", largest],
  ["sweeps", sweeps],
  ["plans", plans],
  ["throughput", throughput],
  ["downloads", downloads],
  ["slider", () => slider(values.network ?? [])],
]);

buildNative();
console.log(hardware());
for (const name of values.only?.split(",") ?? (given.length > 0 ? ["peer"] : sections.keys())) {
  const section = sections.get(name);
  if (!section) throw new Error(`--only takes ${[...sections.keys()].join(", ")}.`);
  console.log(`\n## ${name}\n\n${await section()}`);
}
