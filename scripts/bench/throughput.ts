// Many small solves.
import { prepare, solve } from "netpde";
import { type BatchSource, solveBatch } from "netpde/batch";
import { loadCase, roads, steadyOn, varying } from "../experiments/problems.js";
import { inTurn, median, rounded, table, timed, times, warmMs } from "../measure.js";

const betas = (count: number): { beta: number }[] =>
  Array.from({ length: count }, (_, i) => ({ beta: 10 ** (-5 + (4 * i) / count) }));

async function drain(source: BatchSource, workers: number): Promise<void> {
  for await (const { error } of solveBatch(source, { workers })) if (error) throw error;
}

export async function throughput(): Promise<string> {
  const [problem, sweep] = [loadCase("l-shape-bounded", "elliptic"), betas(500)];
  const prepared = await prepare(problem);
  const plainMs = await warmMs(() => inTurn(sweep, (changes) => solve({ ...problem, ...changes })));
  const preparedMs = await warmMs(() => inTurn(sweep, (changes) => prepared.solve(changes)));
  prepared.dispose();
  const [large, factory] = [varying(steadyOn(roads(52), 100, 64)), loadCase("factory", "supply")];
  const batches: [string, number, BatchSource][] = [
    [
      "`factory` by `adjoint`",
      100,
      { problem: factory, variations: Array(100).fill({ solver: { method: "adjoint" } }) },
    ],
    ["Roads, a new target each", 600, { problem: large, variations: betas(600).map(({ beta }) => ({ target: beta })) }],
    ["`l-shape-bounded`, a sweep over β", 30_000, { problem, variations: betas(30_000) }],
  ];
  const rows = await inTurn(batches, async ([name, count, source]) => {
    const rounds = await inTurn([0, 1, 2], () =>
      inTurn([1, 2], async (workers) => (await timed(() => drain(source, workers))).ms),
    );
    const [one, two] = [0, 1].map((i) => (1000 * count) / median(rounds.map((round) => round[i])));
    return [`\`solveBatch\`: ${name}`, rounded(one), rounded(two), times(two / one)];
  });
  const alone = (name: string, ms: number): string[] => [name, rounded((1000 * sweep.length) / ms), "", ""];
  return table(
    ["Solves a second", "One core", "Two workers", "Ratio"],
    [
      alone("`solve`: `l-shape-bounded`", plainMs),
      alone("`prepare`: `l-shape-bounded`, a sweep over β", preparedMs),
      ...rows,
    ],
  );
}
