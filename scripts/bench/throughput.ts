// Small solves: many in a sweep, and one from the command line.
import { execFileSync } from "node:child_process";
import { setTimeout } from "node:timers/promises";
import { type Problem, prepare, solve } from "netpde";
import { type BatchSource, type ResultMember, solveBatch } from "netpde/batch";
import { loadCase, monteCarlo, roads, steadyOn, varying } from "../experiments/problems.js";
import { duration, inTurn, median, rounded, table, timed, times, whole } from "../measure.js";

const BIN = "dist/cli/bin.js";
const WORKERS_GONE_MS = 2200;

const SELECTIONS: (ResultMember[] | undefined)[] = [["objective"], ["objective", "controls"], undefined];

async function drain(source: BatchSource, select?: ResultMember[]): Promise<void> {
  for await (const { error } of solveBatch(source, { workers: 2, select })) if (error) throw error;
}

/** The median time of each way over three rounds, in which the ways take turns. Each round starts without workers. */
async function race(...ways: (() => Promise<unknown>)[]): Promise<number[]> {
  const rounds = await inTurn([0, 1, 2], async () => {
    await setTimeout(WORKERS_GONE_MS);
    return inTurn(ways, async (way) => (await timed(way)).ms);
  });
  return ways.map((_, i) => median(rounds.map((round) => round[i])));
}

async function sweep(name: string, problem: Problem, variations: object[], select?: ResultMember[]): Promise<string[]> {
  const loop = async (): Promise<void> => {
    const prepared = problem.kind === "supply" ? undefined : await prepare(problem);
    for (const changes of variations) await (prepared ? prepared.solve(changes) : solve({ ...problem, ...changes }));
    prepared?.dispose();
  };
  const batch = (): Promise<void> => drain({ problem, variations }, select);
  const [plain, first, next] = await race(loop, batch, batch);
  const rates = [plain, first].map((ms) => rounded((1000 * variations.length) / ms));
  return [
    name,
    select?.join(", ") ?? "",
    whole(variations.length),
    ...rates,
    `**${times(plain / first)}**`,
    times(plain / next),
  ];
}

export async function throughput(): Promise<string> {
  const [small, large] = [loadCase("l-shape-bounded", "elliptic"), varying(steadyOn(roads(52), 100, 64))];
  const factory = { ...loadCase("factory", "supply"), solver: { method: "adjoint" } } as const;
  const rows = [
    await sweep("`factory` by `adjoint`", factory, Array<object>(60).fill({})),
    await sweep("Roads, a new target and source each", large, monteCarlo(1500), ["objective", "controls"]),
    ...(await inTurn(SELECTIONS, (select) => sweep("`l-shape-bounded`, the same", small, monteCarlo(100_000), select))),
  ];
  return table(
    [
      "Sweep",
      "select",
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
