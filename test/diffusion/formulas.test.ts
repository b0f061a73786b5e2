import { simulate, solve } from "netpde";
import { expect, test } from "vitest";
import { expectNear } from "../support/numbers.js";

const rod = { kind: "elliptic", graph: { edges: [{ from: 0, to: 1, length: 2 }] }, controls: [0], beta: 1e-30 };

/** On one interval with both ends controlled, the controls are the target's end values. */
async function valueAt(x, target) {
  const graph = { edges: [{ from: 0, to: 1, length: x }] };
  return (await solve({ ...rod, graph, controls: [0, 1], target, mesh: { intervals: 1 } })).controls[1].value;
}

test.each([
  ..."sin cos tan asin acos atan sinh cosh tanh asinh atanh sqrt cbrt exp expm1 log1p abs ceil"
    .split(" ")
    .map((name) => [`${name}(x)`, Math[name](0.7)]),
  ...Object.entries({
    log: Math.log,
    ln: Math.log,
    lg: Math.log10,
    log10: Math.log10,
    log2: Math.log2,
    acosh: Math.acosh,
  }).map(([name, own]) => [`${name}(x + 1)`, own(1.7)]),
  ["floor(-x) + 10*trunc(-2*x) + 100*round(-x - 1.8) + 1000*sign(-x)", -1211],
  ["min(3, x, 1) + max(x) + hypot(3, 4, 12) + hypot(-1) + pow(2, 3) + atan2(1, -1)", 23.4 + 0.75 * Math.PI],
  ["-x^2 + 2^-1 + 2^3^2 + +0x10 - -7%4", 531.01],
  ["sqrt 4 + 2∙pi - e /* a comment */ + L", 2.7 + 2 * Math.PI - Math.E],
  ["x > 1 ? 1 : x > 0.5 ? 2 : 3", 2],
  ["(x > 0 and x > 1) + 2*(x > 1 or x != 3) + 4*not(x > 1)", 6],
  ["(x > 0) == 1", 1],
  ["1 + (0.1 < x < 0.6)", 1],
  ["1 + (0.8 < x < 2)", 1],
  ["1 + (1 > x >= 0.7 > 0.5)", 2],
  ["1 + ((0.8 < x) < 2)", 2],
  ["1 + (0 < (0.5 < x < 1) < 2)", 2],
  ["1 + (x + 0.1 >= 0.8)", 2],
])("%s is %f at x = 0.7", async (formula, expected) => expectNear(await valueAt(0.7, formula), expected, 1e-12));

test.each([
  ["x/*2", /comment/],
  ["0 < x > 1", /two ways/],
  ["x < 1 == 1", /two ways/],
  ["not x > 1", /not\(a > b\)/],
  ["x(1 - x)", /no function/],
  ["pow(x)", /two arguments/],
  ["max + 1", /arguments/],
])("%s is refused", (target, message) =>
  expect(solve({ ...rod, target })).rejects.toMatchObject({ path: "target", message: expect.stringMatching(message) }),
);

test.each([
  ["sin pi*x", /sin has no brackets/],
  ["1 + t", /t is 0/],
])("%s gives a warning", async (target, warning) => {
  expect((await solve({ ...rod, target })).warnings).toEqual([expect.stringMatching(warning)]);
});

test("a function gets the times that a person means", async () => {
  const seen = new Set();
  const heat = { ...rod, kind: "parabolic", horizon: 0.7, steps: 7, source: (_, __, t) => seen.add(t).size };
  const { times } = await simulate({ ...heat, mesh: { intervals: 2 } }, [0]);
  expect(times).toEqual([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]);
  expect([...seen]).toEqual(times);
});

test.each([0.19, 0.002])('"exact" refuses a function that differs on a width of %f', (width) => {
  const source = (_, x) => Number(x > 0.3 && x < 0.3 + width);
  return expect(solve({ ...rod, source, mesh: "exact" })).rejects.toThrow(/^source: varies along an edge/);
});

test('"exact" warns of a function that could vary, and takes one of the edge alone', async () => {
  const [doubtful, sure] = [(_, x) => 3 + Number(x > 5), (edge) => edge.length + 1];
  const results = await Promise.all([doubtful, sure].map((target) => solve({ ...rod, target, mesh: "exact" })));
  expect(results.map(({ warnings }) => warnings)).toEqual([[expect.stringMatching(/target as constant/)], []]);
  for (const result of results) expectNear(result.stateAt({ edge: 0, x: 1 }), 3, 1e-12);
});

test("a function's own error passes through, and the next solve works", async () => {
  const own = new Error("mine");
  const target = () => {
    throw own;
  };
  await expect(solve({ ...rod, target })).rejects.toBe(own);
  await expect(solve({ ...rod, target: (_, x) => x > 1 })).rejects.toThrow(/^target: must be a finite number.*false/);
  expectNear((await solve({ ...rod, target: "x" })).controls[0].value, 1, 1e-12);
});
