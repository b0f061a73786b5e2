// A state is made when it is first read: from the solve's own factorisation, or else anew.
import { modes, pathGraph, prepare, solve, wasmMemory } from "netpde";
import { expect, test } from "vitest";
import { expectNear } from "./support/numbers.js";

/** Held at `level` at its left end, the rod has level·cosh(k(1 − x))/cosh(k). */
const rodAt = (level, k = 2) => ({
  ...{ kind: "elliptic", graph: pathGraph(1), mesh: { intervals: 2000 }, reaction: k * k },
  ...{ controls: [0], beta: 1, lower: level, upper: level },
});

function expectRod(result, level, k = 2) {
  const { x, values } = result.stateAlong(0);
  expectNear(
    [...values],
    [...x].map((at) => (level * Math.cosh(k * (1 - at))) / Math.cosh(k)),
    1e-6,
  );
  expect(result.stateAt(1)).toBe(values.at(-1));
}

test.each([
  ["at once", () => undefined],
  ["after another solve", () => solve(rodAt(7, 3))],
  ["after a failure", () => solve({ ...rodAt(1), target: 1e300 }).catch(() => undefined)],
  ["after other work", () => modes(rodAt(1), 2)],
])("it is right when read %s", async (_, between) => {
  for (const level of [1e-9, 3, 1e9]) {
    const result = await solve(rodAt(level));
    await between();
    expectRod(result, level);
  }
});

test("solves that overlap keep their own states", async () => {
  const results = await Promise.all([1, 2, 3].map((level) => solve(rodAt(level, level))));
  for (const i of [2, 0, 1]) expectRod(results[i], i + 1, i + 1);
});

test("a prepared problem's results outlast its next solve, a simulation and its disposal", async () => {
  const prepared = await prepare(rodAt(1));
  const at = (level) => prepared.solve({ lower: level, upper: level });
  const [first, second] = [await at(2), await at(3)];
  prepared.simulate([9]);
  const third = await at(4);
  prepared.dispose();
  [third, first, second].forEach((result, i) => expectRod(result, [4, 2, 3][i]));
});

test("it is that of the problem as it was solved, and no function is asked again", async () => {
  let [rate, calls] = [4, 0];
  const result = await solve({ ...rodAt(1), reaction: () => (calls++, rate) });
  await solve(rodAt(5));
  [rate, calls] = [100, 0];
  expectRod(result, 1);
  expect(calls).toBe(0);
});

test.each([1, 2])("over time with the order %i, the vertices agree with the whole state", async (timeOrder) => {
  const problem = {
    ...rodAt(1),
    kind: "parabolic",
    horizon: 1,
    steps: 5,
    timeOrder,
    initial: "300 + x",
    mesh: { intervals: 8 },
  };
  const [late, prompt] = [await solve(problem), await solve(problem)];
  const saved = prompt.toJSON().vertices[1].state;
  expect(saved).toEqual(saved.map((_, k) => prompt.state[k * prompt.nodes + 1]));
  expectNear([...late.state], [...prompt.state], 1e-13);
  expect({ ...late }.state).toBe(late.state);
});

test("states that are never read hold no memory", async () => {
  const results = [await solve(rodAt(1)), await solve(rodAt(1))];
  const before = wasmMemory();
  for (let i = 0; i < 300; i++) results.push(await solve({ ...rodAt(1), reaction: "4 + x" }));
  expect(wasmMemory()).toBeLessThan(before + 2e6);
});
