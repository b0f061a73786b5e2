// Usage: npm run bench -- [PROBLEM.json ...] [--only SECTION,...] [--network FILE ...] [--cell FILE.swc]
import { basename } from "node:path";
import { parseArgs } from "node:util";
import type { EveryProblem } from "netpde";
import { readGraph, readProblem } from "netpde/node";
import { hardware, inTurn } from "../measure.js";
import { defaultMesh } from "./default-mesh.js";
import { dosing } from "./dosing.js";
import { largest, sweeps, tenfold } from "./growth.js";
import { jobs } from "./jobs.js";
import { type Named, againstPeer, generated } from "./peer.js";
import { type NamedPlan, maintenance, planning } from "./planning.js";
import { plans } from "./plans.js";
import { rules, scenariosTenfold } from "./rules.js";
import { queue, service } from "./services.js";
import type { Sized } from "./size-problems.js";
import { size, sizeTenfold } from "./size.js";
import { command, throughput } from "./throughput.js";
import { downloads, slider } from "./web.js";

const { values, positionals: files } = parseArgs({
  options: { only: { type: "string" }, network: { type: "string", multiple: true }, cell: { type: "string" } },
  allowPositionals: true,
});
const read = await inTurn(files, async (file): Promise<[string, EveryProblem]> => [
  basename(file, ".json"),
  await readProblem(file, { kind: "any" }),
]);
const [given, givenPlans] = [
  read.filter((own): own is Named => !("model" in own[1])),
  read.filter((own): own is NamedPlan => "model" in own[1]),
];

/** The first network, in place of the generated roads. */
const roads = values.network && (await readGraph(values.network[0])).graph;

const sections = new Map<string, () => string | Promise<string>>([
  ["peer", () => againstPeer(given.length > 0 ? given : generated(roads))],
  ["mesh", defaultMesh],
  ["jobs", () => jobs(values.cell, values.network?.[0])],
  ["dosing", dosing],
  ["size", () => size(read as Sized[], values.cell, roads)],
  ["size-tenfold", sizeTenfold],
  ["rules", rules],
  ["scenarios", scenariosTenfold],
  ["planning", () => planning(givenPlans)],
  ["maintenance", maintenance],
  ["tenfold", tenfold],
  ["largest", largest],
  ["sweeps", sweeps],
  ["plans", plans],
  ["throughput", throughput],
  ["service", service],
  ["queue", queue],
  ["command", command],
  ["downloads", downloads],
  ["slider", () => slider(values.network ?? [])],
]);

console.log(hardware());
for (const name of values.only?.split(",") ??
  (read.length > 0
    ? [...(given.length > 0 ? ["peer"] : []), ...(givenPlans.length > 0 ? ["planning"] : [])]
    : sections.keys())) {
  const section = sections.get(name);
  if (!section) throw new Error(`--only takes ${[...sections.keys()].join(", ")}.`);
  console.log(`\n## ${name}\n\n${await section()}`);
}
