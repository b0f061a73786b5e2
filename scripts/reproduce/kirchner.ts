// Section 4 of Kirchner, Herty, Göttlich and Klar.
import { type Decisions, type SupplyProblem, gradient, simulate, solve } from "netpde";
import { loadCase, uneven } from "../experiments/problems.js";
import { duration, inTurn, table, timed, whole } from "../measure.js";
import { beside } from "./runs.js";

const METHODS = ["steepest", "adjoint", "mip"] as const;
const NETWORKS: [string, SupplyProblem][] = [
  ["`twelve-arcs`", loadCase("twelve-arcs", "supply")],
  ["`twelve-arcs-congested`", loadCase("twelve-arcs-congested", "supply")],
  ["The same with uneven lengths", uneven(loadCase("twelve-arcs-congested", "supply"))],
];

export async function gradients(): Promise<string> {
  const problem: SupplyProblem = {
    ...loadCase("seven-arcs", "supply"),
    steps: 200,
    objective: { kind: "squaredInventory" },
  };
  // The shares of the arcs 2 and 6. The arcs 3 and 5 get the rest.
  const plan = (shares: number[], moved = -1, step = 0, by = 0): Decisions => ({
    routing: ["2", "6"].map((arc, c) => ({
      arc,
      values: Array.from({ length: 200 }, (_, j) => shares[c] + (c === moved && j === step ? by : 0)),
    })),
  });
  const cost = async (decisions: Decisions): Promise<number> => (await simulate(problem, decisions)).objective;
  const grid = Array.from({ length: 256 }, (_, i) => [(i >> 4) / 15, (i % 16) / 15]);
  const costs = await inTurn(grid, (shares) => cost(plan(shares)));
  const best = grid[costs.indexOf(Math.min(...costs))];
  const inner = grid.filter((shares) => shares.every((share) => share > 0 && share < 1));
  const rows = await inTurn(
    [
      ["2", "3"],
      ["6", "5"],
    ],
    async ([arc, rival], c) => {
      const [step, delta] = [[50, 150][c], 1e-3];
      const errors = await inTurn(inner, async (shares) => {
        const { objective, routing } = await gradient(problem, plan(shares));
        const [own, other] = [arc, rival].map((id) => routing.find((entry) => entry.arc === id)?.values[step] ?? NaN);
        const [ahead, behind] = await inTurn([delta, -delta], (by) => cost(plan(shares, c, step, by)));
        return [(ahead - objective) / delta, (ahead - behind) / (2 * delta)].map((slope) =>
          Math.abs(slope / (own - other) - 1),
        );
      });
      return [
        `Arc ${arc} at step ${String(step)}`,
        ...[0, 1].map((i) => Math.max(...errors.map((pair) => pair[i])).toExponential(0)),
      ];
    },
  );
  return `### Section 4.1: gradients

The cost (24) on \`seven-arcs\` with 200 steps, over a 16 × 16 grid of constant shares for the arcs 2 and 6. It is least at
the shares ${beside(best.join(" and "), "1 and 0")}. The table has the largest relative difference between the adjoint gradient and differences
with δ = 0.001, inside the grid. The paper reports about 1e-8, and never more than 1e-6. It takes the second share at the
last step, where the derivative of our recurrence is 0, so we take step 150.

${table(["Share", "Forward difference (23)", "Central difference"], rows)}`;
}

export async function optima(): Promise<string> {
  const rows = await inTurn(NETWORKS, async ([name, problem]) => [
    name,
    ...(await inTurn(METHODS, async (method) => {
      const { objective, status } = await solve({ ...problem, solver: { method } });
      return `${objective.toFixed(6)}, ${status}`;
    })),
  ]);
  return `### Section 4.2: descent against the mixed-integer model

The cost (26) with 400 steps. The paper finds that the two agree, at −6.49. That value does not follow from its printed
data: the inflow (25) never exceeds a capacity of Table 1, so every routing gives the first row's value. The second row
raises the inflow until routing matters, and the third also gives each arc a length of its own.

${table(["Network", ...METHODS.map((method) => `\`${method}\``)], rows)}`;
}

export async function runTimes(): Promise<string> {
  const paper: Partial<Record<number, string[]>> = {
    200: ["7.31 s", "5.52 s"],
    400: ["26.1 s", "17.1 s"],
    800: ["45.1 s", "68.1 s"],
    2000: ["125 s", "593 s"],
    4000: ["not given", "failed"],
  };
  const groups = await inTurn(NETWORKS, ([name, problem], n) =>
    inTurn(Object.keys(paper).map(Number), async (steps) => {
      // With one step a unit of time, the faster second arc would be unstable.
      const arcs = problem.network.arcs.map((arc) => ({ ...arc, velocity: 1 }));
      const cells = await inTurn(METHODS.slice(1), async (method, m) => {
        const { value, ms } = await timed(() => solve({ ...problem, network: { arcs }, steps, solver: { method } }));
        return `${beside(duration(ms), n === 0 ? paper[steps]?.[m] : undefined)}, ${value.objective.toFixed(5)}, ${value.status}`;
      });
      return [name, whole(steps), ...cells];
    }),
  );
  return `### Section 4.3 and Table 2: run times

All velocities are 1, as in the paper. On the first two networks the parallel arcs have equal transit times. Sharing by
capacity, where both methods start, is then optimal and the dual bound proves it at once. Only the third makes them work.

${table(["Network", "Steps", "`adjoint`", "`mip`"], groups.flat())}`;
}
