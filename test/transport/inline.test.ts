// Given flows: closed forms, the balance of mass, gradients and refusals.
import { gradient, modes, simulate, solve } from "netpde";
import { expect, test } from "vitest";
import { expectNear } from "../support/numbers.js";
import { dice } from "../support/random.js";

/** Two reaches that take 2 and 3 steps. */
const river = (unit = 1, second = 1) => ({
  kind: "transport",
  graph: {
    edges: [
      { from: "spring", to: "weir", volume: 4 * unit * second, flow: 2 * unit },
      { from: "weir", to: "mouth", volume: 6 * unit * second, flow: 2 * unit },
    ],
    vertices: [{ id: "mouth", demand: 2 * unit }],
  },
  fixed: { spring: 0 },
  horizon: 10 * second,
  steps: 10,
  controls: ["weir"],
  reaction: 0.1 / second,
  beta: 0,
  price: 1,
  lower: 0,
});

test.each([
  [1, 1],
  [1e-9, 1e5],
  [1e8, 1e-4],
])("the least dose has its closed form, with flows of %d and steps of %d", async (unit, second) => {
  const stateBounds = [{ vertices: ["mouth"], lower: 0.5, from: 6 * second }];
  const { status, objective, controls, binding } = await solve({ ...river(unit, second), stateBounds });
  const dose = unit * Math.exp(0.3);
  expect([status, binding.length]).toEqual(["optimal", 5]);
  expectNear(objective / (5 * dose * second), 1, 1e-8);
  expectNear(
    controls[0].values.map((u) => u / dose),
    [0, 0, 1, 1, 1, 1, 1, 0, 0, 0],
    1e-8,
  );
});

test("a piece of a schedule within one step counts in full", async () => {
  const flow = [
    { until: 0.2, value: 0 },
    { until: 0.3, value: 10 },
  ];
  const graph = {
    edges: [{ from: "in", to: "tank", volume: 0, flow }],
    vertices: [{ id: "tank", volume: 3, initial: 1 }],
  };
  const simulation = await simulate({ kind: "transport", graph, fixed: { in: 5 }, initial: 9, horizon: 2, steps: 2 });
  expectNear([simulation.stateAt("tank", 0), simulation.stateAt("tank")], [2, 2], 1e-14);
});

/** A ring with a tank, whose flows reverse and pause at random, and then flush it. */
function ring(random) {
  const [count, steps, unit] = [3 + Math.floor(5 * random()), 60, 10 ** (12 * random() - 6)];
  const wild = () => Array.from({ length: 8 }, () => (random() < 0.2 ? 0 : unit * (2 * random() - 1)));
  const flows = Array.from({ length: count }, (_, e) => [
    ...wild(),
    ...Array(steps - 8).fill(e + 1 < count ? 2 * unit : -2 * unit),
  ]);
  const edges = flows.map((flow, e) => ({ from: e, to: (e + 1) % count, volume: unit * 3 * random() ** 3, flow }));
  const demands = flows.map((out, v) => out.map((flow, k) => flows.at(v - 1)[k] - flow));
  const vertices = demands.map((demand, id) => ({ id, demand, ...(id === 1 && { volume: unit * random() }) }));
  const doses = [1, 2].map(() => Array.from({ length: steps }, (_, k) => (k < 8 ? unit * random() : 0)));
  return {
    problem: { kind: "transport", graph: { edges, vertices }, horizon: steps, steps, controls: [0, 2] },
    demands,
    doses,
    unit,
  };
}

test("mass is conserved, and gradients match differences", async () => {
  const total = (values) => values.flat().reduce((sum, value) => sum + value, 0);
  let balanced = 0;
  for (let seed = 0; seed < 60; seed++) {
    const { between } = dice(seed);
    const random = () => between(0, 1);
    const { problem, demands, doses, unit } = ring(random);
    const simulation = await simulate(problem, doses);
    const left = total(demands.map((row, v) => row.map((demand, k) => Math.max(demand, 0) * simulation.stateAt(v, k))));
    if (simulation.warnings.length === 0) {
      expectNear(left / total(doses), 1, 1e-12);
      balanced++;
    } else expect([left < total(doses), simulation.warnings[0]]).toEqual([true, expect.stringMatching(/is lost/)]);

    const sensors = demands.map((_, vertex) => ({ vertex, target: random() }));
    const watched = {
      ...problem,
      sensors,
      reaction: random(),
      initial: random(),
      beta: 1 / unit ** 2,
      price: 1 / unit,
    };
    const direction = doses.map((row) => row.map(() => unit * (random() - 0.5)));
    const moved = async (by) =>
      (
        await simulate(
          watched,
          doses.map((row, c) => row.map((u, k) => u + by * direction[c][k])),
        )
      ).objective;
    const { gradient: slopes, objective } = await gradient(watched, doses);
    const slope = total(slopes.map((row, c) => row.map((own, k) => own * direction[c][k])));
    expectNear(((await moved(0.5)) - (await moved(-0.5)) - slope) / objective, 0, 1e-10);
  }
  expect(balanced).toBeGreaterThan(10);
});

const withGraph = (changes) => ({ ...river(), graph: { ...river().graph, ...changes } });
const withEdge = (changes) => withGraph({ edges: [river().graph.edges[0], { ...river().graph.edges[1], ...changes }] });

test.each([
  [
    /vertex "mouth" do not balance in step 3: 1 more leaves/,
    withEdge({
      flow: [
        { until: 3, value: 2 },
        { until: 10, value: 1 },
      ],
    }),
  ],
  [/vertex "mouth" do not balance in step 0: 2 more arrives/, withGraph({ vertices: [] })],
  [/vertex "spring" do not balance.*more leaves/, { ...river(), fixed: {} }],
  [/tank at vertex "mouth" runs dry in step 4/, withGraph({ vertices: [{ id: "mouth", volume: 4.5, demand: 3 }] })],
  [/edges\[1\].flow: must have 10 values/, withEdge({ flow: [1, 2] })],
  [/edges\[1\].volume: must be at least 0/, withEdge({ volume: -1 })],
  [/edges\[1\].flow: is missing/, withEdge({ flow: undefined })],
  [/edges\[1\].diffusion: unknown key/, withEdge({ diffusion: 1 })],
  [/graph.edges: is empty/, withGraph({ edges: [] })],
  [/mesh: unknown key/, { ...river(), mesh: "exact" }],
  [/solver.method: must be/, { ...river(), solver: { method: "minres" } }],
  [/falls without end/, { ...river(), lower: undefined }],
])("flows are refused with %s", async (message, problem) => {
  await expect(solve(problem)).rejects.toMatchObject({
    code: "invalid-input",
    message: expect.stringMatching(message),
  });
});

test("what only diffusion has is refused", async () => {
  const result = await solve(river());
  for (const ask of [() => result.adjoint, () => result.stateAlong(0), () => result.stateAt({ edge: 0, at: 0.5 })])
    expect(ask).toThrow(/only the state at the vertices/);
  await expect(modes(river(), 1)).rejects.toThrow(/Use solve for "transport"/);
});

test("a dose below 0 gives a warning", async () => {
  const { warnings } = await solve({ ...river(), lower: undefined, beta: 1 });
  expect(warnings).toEqual([expect.stringMatching(/"weir" is below 0/)]);
});
