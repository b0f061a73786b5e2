// Small solves: many in a sweep, and one from the command line.
import { execFileSync } from "node:child_process";
import { setTimeout } from "node:timers/promises";
import { type Problem, prepare, solve } from "netpde";
import { type BatchSource, solveBatch } from "netpde/batch";
import { loadCase, roads, steadyOn, varying } from "../experiments/problems.js";
import { duration, inTurn, median, rounded, table, timed, times, whole } from "../measure.js";

const BIN = "dist/cli/bin.js";
const WORKERS_GONE_MS = 2200;

const betas = (count: number): { beta: number }[] =>
  Array.from({ length: count }, (_, i) => ({ beta: 10 ** (-5 + (4 * i) / count) }));

async function drain(source: BatchSource, workers: number): Promise<void> {
  for await (const { error } of solveBatch(source, { workers })) if (error) throw error;
}

/** The median time of each way over three rounds, in which the ways take turns. Each round starts without workers. */
async function race(...ways: (() => Promise<unknown>)[]): Promise<number[]> {
  const rounds = await inTurn([0, 1, 2], async () => {
    await setTimeout(WORKERS_GONE_MS);
    return inTurn(ways, async (way) => (await timed(way)).ms);
  });
  return ways.map((_, i) => median(rounds.map((round) => round[i])));
}

async function sweep(name: string, problem: Problem, variations: object[]): Promise<string[]> {
  const loop = async (): Promise<void> => {
    const prepared = problem.kind === "supply" ? undefined : await prepare(problem);
    for (const changes of variations) await (prepared ? prepared.solve(changes) : solve({ ...problem, ...changes }));
    prepared?.dispose();
  };
  const batch = (): Promise<void> => drain({ problem, variations }, 2);
  const [plain, first, next] = await race(loop, batch, batch);
  const rates = [plain, first].map((ms) => rounded((1000 * variations.length) / ms));
  return [name, whole(variations.length), ...rates, `**${times(plain / first)}**`, times(plain / next)];
}

export async function throughput(): Promise<string> {
  const [small, large] = [loadCase("l-shape-bounded", "elliptic"), varying(steadyOn(roads(52), 100, 64))];
  const factory = { ...loadCase("factory", "supply"), solver: { method: "adjoint" } } as const;
  const targets = betas(1500).map(({ beta }) => ({ target: beta }));
  const rows = [
    await sweep("`factory` by `adjoint`", factory, Array<object>(60).fill({})),
    await sweep("Roads, a new target each", large, targets),
    ...(await inTurn([5000, 30_000, 200_000], (count) => sweep("`l-shape-bounded`, over β", small, betas(count)))),
  ];
  return table(
    [
      "Sweep",
      "Solves",
      "A loop, each second",
      "Two workers, each second",
      "Ratio",
      "With the workers of a batch before",
    ],
    rows,
  );
}

export async function command(): Promise<string> {
  const run = (args: string[]): Promise<number> =>
    timed(() => execFileSync(process.execPath, args, { stdio: "ignore" })).then(({ ms }) => ms);
  const commands = [
    ["-e", "0"],
    ...[["--version"], ["solve", "examples/groundwater.json"]].map((own) => [BIN, ...own]),
  ];
  const rounds = await inTurn([...Array(31).keys()], () => inTurn(commands, run));
  const ms = commands.map((_, i) => median(rounds.map((round) => round[i])));
  const name = (args: string[]): string => `\`${["node", ...args].join(" ").replace(`node ${BIN}`, "netpde")}\``;
  return table(
    ["Command", "Time", "Over Node alone"],
    commands.map((args, i) => [name(args), duration(ms[i]), times(ms[i] / ms[0])]),
  );
}
