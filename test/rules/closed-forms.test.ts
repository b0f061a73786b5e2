// Series and operating rules on problems whose answers are known, and through each way in.
import { readFileSync } from "node:fs";
import Ajv from "ajv";
import { gradient, prepare, simulate, solve, summarise } from "netpde";
import { solveBatch } from "netpde/batch";
import { parseResult } from "netpde/formats";
import { plotControls, plotRange, plotVertices } from "netpde/plot";
import { describe, expect, test } from "vitest";
import { readJson } from "../support/files.js";
import { randomOperation } from "../support/mixes.js";
import { expectNear, range, valuesOf } from "../support/numbers.js";
import { statesOf, well } from "../support/well.js";

describe("series", () => {
  const pieces = [
    { until: 2, value: 1 },
    { until: 4, value: 3 },
  ];

  test.each([
    ["a list", [1, 3, 1, 3], [1, 3, 1, 3]],
    ["a typed list", Float64Array.of(1, 3, 1, 3), [1, 3, 1, 3]],
    ["a schedule, which ends in 0", pieces, [1, 3, 0, 0]],
    ["a schedule that repeats", { every: 4, pieces }, [1, 3, 1, 3]],
    ["a period with a rest", { every: 6, pieces }, [1, 3, 0, 1]],
  ])("%s", async (_, nominal, values) => {
    const result = await solve({ ...well, nominal });
    expectNear(valuesOf(result), [values], 1e-9);
    expect(result.warnings).toEqual([]);
  });

  test("a period that no double holds stays in step for a thousand periods", async () => {
    const tenths = {
      every: 0.3,
      pieces: [
        { until: 0.1, value: 1 },
        { until: 0.3, value: 2 },
      ],
    };
    const run = await simulate({ ...well, horizon: 300, steps: 3000, fixed: { river: tenths } }, [0]);
    expect([statesOf(run, "river"), run.warnings]).toEqual([range(3000).map((k) => (k % 3 === 0 ? 1 : 2)), []]);
  });

  test.each([1, 2])("a river's stage and a lumped source add up, at the order %d", async (timeOrder) => {
    const given = { fixed: { river: [1, 2, 3, 4] }, lumped: { well: { source: [10, 0, 20, 0] } }, sourceSchedule: 2 };
    expectNear(
      statesOf(await simulate({ ...well, ...given, timeOrder }, [0.5]), "well"),
      [21.5, 2.5, 43.5, 4.5],
      1e-12,
    );
  });

  test("a sensor counts by its weight at each step", async () => {
    const result = await solve({ ...well, sensors: [{ vertex: "well", target: 4, weight: [0, 1, 3, 0] }] });
    expectNear(valuesOf(result), [[0, 2, 3, 0]], 1e-8);
  });

  test("a storm between two steps' ends gives a warning, and with daily steps it floods the pit", async () => {
    const storm = readJson("test/faults/proofs/storm.json");
    expect((await solve(storm)).warnings).toEqual([
      expect.stringMatching(/^sourceSchedule: steps of 30 miss its value 5 from time 100 to 110/),
      expect.stringMatching(/^On \d+ steps, this plan misses the upper bound/),
    ]);
    expect((await solve({ ...storm, steps: 360 })).status).toBe("infeasible");
  });

  test("a piece that the steps stretch gives a warning, and a smooth curve does not", async () => {
    const price = [
      { until: 3.5, value: 0 },
      { until: 4.5, value: 1 },
    ];
    expect((await solve({ ...well, price })).warnings.join()).toMatch(/^price: steps of 2 make its value/);
    const smooth = range(800).map((i) => ({ until: (i + 1) / 100, value: Math.sin(i / 100) }));
    expect((await solve({ ...well, steps: 100, price: smooth })).warnings).toEqual([]);
  });
});

describe("rules", () => {
  test("a ramp splits a jump, and its shadow price is that of the ramp's own unit", async () => {
    // Two blocks of 4 time units: the cost is 4·(5 − 2·ramp)².
    const result = await solve({ ...well, hold: 2, nominal: [0, 0, 10, 10], ramp: 0.5 });
    expectNear(valuesOf(result), [[4, 4, 6, 6]], 1e-9);
    expect(result.bindingRules).toEqual([
      { rule: "ramp", vertex: "well", side: "upper", limit: 0.5, step: 2, cost: expect.closeTo(64, 6) },
    ]);
  });

  test("with repeat, a ramp holds from one period into the next", async () => {
    const result = await solve({ ...well, horizon: 6, steps: 6, repeat: 3, nominal: [0, 2, 4, 0, 2, 4], ramp: 2 });
    expectNear(valuesOf(result), [[1, 2, 3, 1, 2, 3]], 1e-9);
  });

  const total = { ...well, beta: 0, lower: 0, upper: 2, price: [3, 1, 2, 4] };
  const atLeast = (lower) => [{ terms: { well: 1 }, lower, total: true }];

  test("a total fills the cheapest steps first, and costs the price of the last", async () => {
    const result = await solve({ ...total, constraints: atLeast(6) });
    expectNear([result.objective, ...valuesOf(result)[0]], [8, 0, 2, 1, 0], 1e-9);
    expect(result.bindingRules).toEqual([
      { rule: "constraints", index: 0, side: "lower", limit: 6, cost: expect.closeTo(2, 8) },
    ]);
  });

  test("a conflict names a total, and a ramp", async () => {
    const much = await solve({ ...total, constraints: atLeast(17) });
    expect(much).toMatchObject({
      status: "infeasible",
      conflict: { rules: [{ rule: "constraints", index: 0 }], controls: [{ side: "upper", limit: 2 }] },
    });
    expect(much.warnings.join()).toMatch(/lower 17 of constraints\[0\]/);
    const stateBounds = [{ vertices: ["well"], lower: 5, from: 4, until: 4 }];
    const slow = await solve({ ...well, upper: [0, 9, 9, 9], ramp: 1, stateBounds });
    expect(slow.conflict).toMatchObject({
      rules: [{ rule: "ramp", step: 1 }],
      stateBounds: [{ step: 1 }],
      controls: [{ limit: 0, step: 0 }],
    });
  });

  const soft = { ...well, stateBounds: [{ vertices: ["well"], lower: [1, 5, 4, 9], until: 6, penalty: 3 }] };

  test("a soft bound is kept while that costs less than its penalty", async () => {
    const result = await solve(soft);
    expectNear([...valuesOf(result)[0], result.cost.penalty, result.objective], [1, 3, 3, 0, 18, 37], 1e-7);
    expect(result.misses).toEqual([
      {
        rule: "stateBounds",
        index: 0,
        vertex: "well",
        side: "lower",
        limit: 5,
        step: 1,
        by: expect.closeTo(2, 6),
        steps: 2,
      },
    ]);
    expect(JSON.stringify(summarise(result))).toMatch(/penalty.*missed at/);
    expect(parseResult(JSON.stringify(result), { kind: "parabolic" }).misses).toEqual(result.misses);
    expect(plotVertices(result) + plotControls(await solve({ ...well, lower: [0, 1, 1, 2] }))).not.toMatch(
      /NaN|undefined/,
    );
  });

  test("a picture does not grow with the steps of a bound", async () => {
    const drawn = async (steps) => {
      const upper = range(steps).map((k) => 1 + Math.sin(k));
      const run = await simulate({ ...well, steps, upper, stateBounds: [{ vertices: "all", upper }] }, [1]);
      return plotControls(run) + plotVertices(run) + plotRange(run, { by: "vertex" });
    };
    expect((await drawn(5000)).length).toBeLessThan(2 * (await drawn(500)).length);
  });

  test("the gradient has the tariff and the penalties", async () => {
    const found = await gradient({ ...soft, price: [1, 2, 3, 4] }, [2]);
    expectNear([found.objective, ...found.gradient[0]], [2 * (8 + 20 + 15), 6, 2, 4, 12], 1e-12);
  });

  test("a relative bound follows the river", async () => {
    const stateBounds = [{ vertices: ["well"], relativeTo: "river", upper: -1 }];
    expectNear(
      statesOf(await solve({ ...well, fixed: { river: [1, 2, 3, 4] }, stateBounds }), "well"),
      [0, 1, 2, 3],
      1e-9,
    );
  });

  test("simulate names each rule that a plan breaks", async () => {
    const rules = {
      hold: 2,
      repeat: 2,
      upper: 4,
      ramp: 1,
      constraints: atLeast(20),
      stateBounds: [{ vertices: ["well"], lower: 1 }],
    };
    const { misses } = await simulate({ ...well, ...rules }, [[0, 5, 1, 1]]);
    expect(misses.map(({ rule, side, by }) => [rule, side, Number(by.toFixed(9))])).toEqual([
      ["stateBounds", "lower", 1],
      ["constraints", "lower", 6],
      ["ramp", "upper", 0.25],
      ["repeat", "lower", 4],
      ["bounds", "upper", 1],
      ["hold", "upper", 5],
      ["repeat", "upper", 1],
    ]);
    expect(await simulate({ ...well, ...rules }, [3])).not.toHaveProperty("misses");
  });

  test("a prepared problem and a batch take the new keys", async () => {
    const variations = [
      { price: [4, 3, 2, 1], constraints: atLeast(6) },
      { repeat: 2, constraints: atLeast(8) },
      { fixed: { river: [0, 0, 0, 1] }, stateBounds: [{ vertices: ["well"], lower: 1 }] },
    ];
    const [prepared, expected, batched] = [await prepare(total), [8, 20, 12], []];
    for (const [i, changes] of variations.entries())
      expectNear([(await prepared.solve(changes)).objective], [expected[i]], 1e-9);
    prepared.dispose();
    for await (const { index, result } of solveBatch({ problem: total, variations }, { workers: 1 }))
      batched[index] = result.objective;
    expectNear(batched, expected, 1e-9);
  });
});

test("the JSON Schema takes all the new keys", () => {
  const validate = new Ajv({ strict: false }).compile(JSON.parse(readFileSync("dist/schema.json", "utf8")));
  for (const seed of range(40))
    expect(validate(JSON.parse(JSON.stringify(randomOperation(seed)))), `${seed}`).toBe(true);
  expect(validate({ ...well, price: { every: 0, pieces: 1 } })).toBe(false);
});

const steady = { kind: "elliptic", horizon: undefined, steps: undefined };

test.each([
  [{ price: [1, 2, 3] }, "price", /must have 4 values/],
  [{ controls: [{ vertex: "well", upper: [1, 2, 3, NaN] }] }, /^controls\[0\]\.upper/, /finite number/],
  [{ fixed: { river: [1, 2, 3, 4, 5] } }, 'fixed["river"]', /Leave out the value at time 0/],
  [{ lumped: { well: { source: [1] } } }, 'lumped["well"].source', /must have 4 values/],
  [{ price: { every: 0, pieces: 1 } }, "price.every", /above 0/],
  [
    {
      price: {
        every: 1,
        pieces: [
          { until: 7, value: 1 },
          { until: 22, value: 3 },
        ],
      },
    },
    "price.pieces[1]",
    /after the period/,
  ],
  [
    { sensors: [{ vertex: "well", target: 0, weight: [1, -1, 1, 1] }] },
    "sensors[0].weight",
    /at least 0, but is -1 in step 1/,
  ],
  [{ hold: 2, repeat: 3 }, "repeat", /no multiple of hold 2. Use 2 or 4/],
  [
    { hold: 2, lower: [0, 2, 0, 0], upper: [1, 3, 1, 1] },
    "lower",
    /lower 2 in step 1 is above upper 1 in step 0. Those steps share/,
  ],
  [{ stateBounds: [{ vertices: "taps", lower: 0 }] }, "stateBounds[0].vertices", /"transport"/],
  [{ stateBounds: [{ vertices: "all", lower: 0, from: 4, until: 2 }] }, "stateBounds[0].until", /before from/],
  [{ stateBounds: [{ vertices: "all", lower: [0, 0, 2, 0], upper: 1 }] }, "stateBounds[0]", /crossed in step 2/],
  [{ stateBounds: [{ vertices: "all", lower: 0, relativeTo: "lake" }] }, "stateBounds[0].relativeTo", /lake/],
  [{ stateBounds: [{ vertices: "all", lower: 0, penalty: 0 }] }, "stateBounds[0].penalty", /above 0/],
  [{ constraints: [{ terms: { river: 1 }, lower: 0 }] }, 'constraints[0].terms["river"]', /no control/],
  [{ constraints: [{ terms: {}, lower: 0 }] }, "constraints[0].terms", /empty/],
  [{ constraints: [{ terms: { well: 1 } }] }, "constraints[0]", /bounds nothing/],
  [{ constraints: [{ terms: { well: 1 }, total: true, upper: [1, 1, 1, 1] }] }, "constraints[0].upper", /one number/],
  [{ controls: ["well"], ramp: 1, solver: { method: "minres" } }, "ramp", /cannot take/],
  [{ ...steady, ramp: 1 }, "ramp", /"parabolic"/],
  [{ ...steady, repeat: 1 }, "repeat", /"parabolic"/],
  [{ ...steady, price: { every: 1, pieces: 1 } }, "price", /steady/],
])("%j is refused", async (changes, path, message) => {
  const problem = Object.fromEntries(
    Object.entries({ ...well, ...changes }).filter(([, value]) => value !== undefined),
  );
  await expect(solve(problem)).rejects.toMatchObject({
    code: "invalid-input",
    path: typeof path === "string" ? path : expect.stringMatching(path),
    message: expect.stringMatching(message),
  });
});
