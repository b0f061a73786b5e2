// Plans under operating rules: beside a sparse program or EPANET, and with ten times the scenarios.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { type Edge, type EveryProblem, type ParabolicProblem, type TransportProblem, pathGraph } from "netpde";
import { seededRandom } from "../../ts/graph/builders.js";
import { duration, rounded, table, times } from "../measure.js";
import { waterModel } from "./dosing.js";
import { askPeer, inFreshProcess } from "./fresh.js";

const job = (name: string): ParabolicProblem =>
  JSON.parse(readFileSync(`test/jobs/rules/${name}.json`, "utf8")) as ParabolicProblem;

/** As netpde takes it, and as a file that names its model. */
function onModel(problem: object, file: string): [EveryProblem, object] {
  return [
    { ...(problem as TransportProblem), graph: { inp: readFileSync(file, "utf8") } },
    { ...problem, graph: { file: resolve(file) } },
  ];
}

export function rules(): string {
  const problems: [string, string, EveryProblem, object][] = [
    ...["tariff", "periodic", "wet-and-dry"].map((name): [string, string, EveryProblem, object] => [
      name,
      "operating.py",
      job(name),
      job(name),
    ]),
    ["best-effort-net3", "dosing.py", ...onModel(job("best-effort-net3"), waterModel("Net3"))],
  ];
  const rows = problems.map(([name, script, ours, theirs]) => {
    const [{ status, objective, first, later }, peer] = [inFreshProcess(ours), askPeer(script, theirs)];
    if (!peer) throw new Error(`${script} failed on ${name}.`);
    const [ms, differ] = [1000 * peer.seconds, Math.abs(objective / peer.objective - 1).toExponential(0)];
    return [name, status, ...[first, later, ms].map(duration), times(ms / first), `**${times(ms / later)}**`, differ];
  });
  return table(
    ["Problem", "Status", "First call", "Later", "Peer", "First is faster by", "Later by", "Objectives differ"],
    rows,
  );
}

export function scenariosTenfold(): string {
  const [wet, tariff] = [job("wet-and-dry"), job("tariff")];
  const [net3] = onModel({ ...job("best-effort-net3"), steps: 720, hold: 6, repeat: 144 }, waterModel("Net3"));
  const soil = ({ graph }: ParabolicProblem, random: () => number): object => ({
    graph: {
      edges: graph.edges.map((edge): Edge => ({
        ...edge,
        diffusion: Number(edge.diffusion) * Math.exp(0.6 * random() - 0.3),
      })),
    },
  });
  const growths: [string, EveryProblem, (random: () => number) => object][] = [
    ["wet-and-dry, with other rains", wet, (random) => ({ sourceSchedule: 0.5 + 2.5 * random() })],
    ["wet-and-dry, with other soils", wet, (random) => soil(wet, random)],
    ["tariff, with other soils", tariff, (random) => soil(tariff, random)],
    [
      "best-effort-net3 in steps of 600 s, with other demands",
      net3,
      (random) => ({ demandFactor: 0.85 + 0.3 * random() }),
    ],
  ];
  const idle = inFreshProcess({ kind: "elliptic", graph: pathGraph(1), controls: [0], beta: 1 }, 0).processBytes;
  const rows = growths.map(([name, problem, draw]) => {
    const runs = [1, 10, 100].map((length) => {
      const random = seededRandom(1);
      const run = inFreshProcess(
        { ...problem, scenarios: Array.from({ length }, () => draw(random)) },
        problem === net3 ? 1 : 3,
      );
      if (run.status !== "optimal") throw new Error(`${name} is ${run.status} with ${String(length)} scenarios.`);
      return { later: run.later, bytes: run.processBytes - idle };
    });
    const growth = (key: "later" | "bytes"): string =>
      [1, 2].map((i) => times(runs[i][key] / runs[i - 1][key])).join(", ");
    const megabytes = runs.map(({ bytes }) => rounded(bytes / 1e6)).join(", ");
    return [name, runs.map(({ later }) => duration(later)).join(", "), growth("later"), megabytes, growth("bytes")];
  });
  return table(["Problem", "Time for 1, 10 and 100", "Growth", "Memory in MB", "Growth"], rows);
}
