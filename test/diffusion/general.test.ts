// The keys of the general model, against closed forms and through each way in.
import { assemble, gradient, gridGraph, pathGraph, prepare, simulate, solve } from "netpde";
import { solveBatch } from "netpde/batch";
import { parseResult, toCsv, toGeoJson } from "netpde/formats";
import { report } from "netpde/plot";
import { describe, expect, test } from "vitest";
import { randomMix } from "../support/mixes.js";
import { expectNear, expectOrder, range, valuesOf } from "../support/numbers.js";
import { askReference } from "../support/reference.js";

const flux = (vertex, more) => ({ vertex, kind: "flux", ...more });
/** Held at 0 at vertex 0. A flux q at vertex k gives y = q·min(x, k). */
const rod = { kind: "elliptic", graph: pathGraph(3), fixed: { 0: 0 }, weight: 0, beta: 0, controls: [flux(3)] };
const overTime = { ...rod, kind: "parabolic", horizon: 2, steps: 4 };

describe("closed forms", () => {
  test("a lumped reaction and source make a Robin condition", async () => {
    // y′(0) = 2·y(0) − 6 and y(3) = 0 give y(0) = 18/7.
    const problem = {
      kind: "elliptic",
      graph: pathGraph(3),
      fixed: { 3: 0 },
      lumped: { 0: { reaction: 2, source: 6 } },
    };
    const result = await simulate(problem);
    expectNear([result.stateAt(0), result.stateAt({ edge: 1, x: 0.5 })], [18 / 7, 9 / 7], 1e-14);
    const { stiffness, source } = await assemble({ ...problem, mesh: { intervals: 1 } });
    expect([stiffness.values[0], source[0]]).toEqual([3, 6]);
  });

  test("the exact solution draws to the rest, and its adjoint has the weight and the sensors", async () => {
    const graph = { ...pathGraph(1), rest: -70 };
    const problem = {
      kind: "elliptic",
      graph,
      reaction: 4,
      weight: 3,
      controls: [flux(0)],
      sensors: [{ vertex: 1, target: 2 }],
    };
    const [exact, fine] = await Promise.all(
      [undefined, { intervals: 2000 }].map((mesh) => simulate({ ...problem, mesh }, [1])),
    );
    const middle = { edge: 0, x: 0.5 };
    expectNear(exact.stateAt(middle) + 70, Math.cosh(1) / (2 * Math.sinh(2)), 1e-12);
    expectNear(exact.adjointAt(middle), fine.adjointAt(middle), 1e-6);
    // At a flux control, the adjoint state is the gradient.
    expectNear(exact.adjointAt(0), (await gradient(problem, [1])).gradient[0], 1e-12);
  });

  test("a bound that binds has its cost", async () => {
    // ½(3q − 9)² with q = b/2 falls by 1.5·(9 − 1.5b) for each unit of b.
    const stateBounds = [
      { vertices: [1], upper: 100 },
      { vertices: ["2"], upper: 4 },
    ];
    const result = await solve({ ...rod, sensors: [{ vertex: 3, target: 9 }], stateBounds });
    expect(result.binding).toEqual([{ index: 1, vertex: "2", side: "upper", limit: 4, cost: expect.closeTo(4.5, 10) }]);
    expect(result.sensors).toEqual([{ vertex: 3, state: expect.closeTo(6, 10), target: 9 }]);
    expect(
      toCsv(result)
        .split("\n")
        .slice(0, 4)
        .map((line) => line.split(",").slice(-3, -1).join()),
    ).toEqual(["target,binding", ",", ",", ",upper"]);
    expect(toGeoJson(result).features.at(-2).properties.bindingCost).toBeCloseTo(4.5);
    expect(report(result)).toContain("<td>upper 4</td><td>4.5</td>");
    expect(parseResult(JSON.stringify(result)).binding).toEqual(result.binding);
  });

  test("over time, the costs of the bounds add up to the objective's slope", async () => {
    const at = (upper) =>
      solve({
        ...overTime,
        price: -1,
        beta: 0.1,
        mesh: { intervals: 3 },
        stateBounds: [{ vertices: "all", upper, from: 1 }],
      });
    const [below, here, above] = await Promise.all([1 - 1e-5, 1, 1 + 1e-5].map(at));
    expect(here.binding.map(({ step }) => step).every((step) => step >= 1)).toBe(true);
    expectNear(
      here.binding.reduce((sum, { cost }) => sum + cost, 0),
      (below.objective - above.objective) / 2e-5,
      1e-6,
    );
  });

  test("an infeasible problem names the bounds that conflict", async () => {
    const stateBounds = [
      { vertices: [1], lower: 2 },
      { vertices: [2], lower: -5 },
      { vertices: [3], upper: 3 },
    ];
    const { status, conflict, warnings } = await solve({ ...rod, stateBounds });
    expect([status, conflict.controls, conflict.stateBounds.map(({ index }) => index)]).toEqual([
      "infeasible",
      [],
      [0, 2],
    ]);
    expectNear(conflict.miss, 0.75, 1e-12);
    expect(warnings.join()).toMatch(/lower 2 at vertex 1, upper 3 at vertex 3/);
    const weak = await solve({ ...rod, upper: 1, stateBounds: stateBounds.slice(0, 1) });
    expect(weak.conflict.controls).toEqual([{ vertex: 3, side: "upper", limit: 1 }]);
    expect(weak.warnings.join()).toMatch(/hold: lower 2 at vertex 1\. .*in the way: upper 1 at vertex 3\./);
    // The state is the flux times the distance from vertex 0.
    expect([weak.controls[0].value, weak.stateAt(1)]).toEqual([1, expect.closeTo(1, 12)]);
  });

  test("a miss within the default mesh's error gives a warning", async () => {
    const missing = (lower) => solve({ ...rod, diffusion: "1+x", upper: 1, stateBounds: [{ vertices: [1], lower }] });
    expect((await missing(Math.LN2 * 1.0002)).warnings.join()).toMatch(/finer mesh/);
    expect((await missing(Math.LN2 * 1.01)).warnings.join()).not.toMatch(/mesh/);
  });

  test.each([undefined, { intervals: 2 }])("readings give away their sources, with mesh %j", async (mesh) => {
    const base = { kind: "elliptic", graph: gridGraph(7), reaction: 0.1, weight: 0, mesh };
    const ids = base.graph.vertices.map(({ id }) => id);
    const truth = await simulate({ ...base, lumped: { [ids[10]]: { source: 2 }, [ids[31]]: { source: 0.5 } } });
    const sensors = ids.filter((_, v) => v % 6 === 0).map((vertex) => ({ vertex, target: truth.stateAt(vertex) }));
    const found = await solve({ ...base, sensors, controls: ids.map((id) => flux(id)), beta: 0, lower: 0, choose: 2 });
    expect([found.status, ...found.controls.map(({ vertex }) => vertex)]).toEqual(["optimal", ids[10], ids[31]]);
    expectNear(valuesOf(found), [2, 0.5], 1e-7);
  });

  test("a tank fills at second order, with a source that changes in time", async () => {
    // All of it has one level: 3·y′ + y = t from y = 1, so y = t − 3 + 4·exp(−t/3).
    const tank = {
      kind: "parabolic",
      graph: pathGraph(1),
      diffusion: 1e12,
      mesh: { intervals: 1 },
      horizon: 2,
      initial: 1,
    };
    const terms = { lumped: { 0: { storage: 2, reaction: 1 } }, source: "t" };
    for (const timeOrder of [1, 2]) {
      const ends = await Promise.all([20, 40, 80].map((steps) => simulate({ ...tank, ...terms, steps, timeOrder })));
      expectOrder(
        ends.map((end) => Math.abs(end.stateAt(1) + 1 - 4 * Math.exp(-2 / 3))),
        timeOrder,
      );
    }
  });
});

describe("the default mesh keeps its promise", () => {
  /** A rod of `count` edges, each with the fields' values at its middle. */
  const inPieces = (count, fields) => ({
    edges: range(count).map((e) => ({
      ...{ from: e === 0 ? "a" : e, to: e + 1 === count ? "b" : e + 1, length: 2 / count },
      ...Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, field((2 * e + 1) / count)])),
    })),
  });
  const common = {
    reaction: 1,
    target: 1,
    beta: 0.01,
    controls: [flux("a"), "b"],
    lumped: { a: { storage: 0.1, reaction: 0.5 } },
  };
  const timed = { kind: "parabolic", horizon: 1, steps: 5, hold: 2 };

  test.each([
    [{ kind: "elliptic" }, { weight: "x < 0.5" }, { weight: (x) => Number(x < 0.5) }],
    [
      { kind: "elliptic" },
      { weight: "exp(-((x-0.7)/0.02)^2)" },
      { weight: (x) => Math.exp(-(((x - 0.7) / 0.02) ** 2)) },
    ],
    [timed, { storage: [0, 8], weight: [3, 0] }, { storage: (x) => 4 * x, weight: (x) => 3 - 1.5 * x }],
    [timed, { storage: "x > 1 ? 100 : 0.01" }, { storage: (x) => (x > 1 ? 100 : 0.01) }],
    [timed, { storage: (_, x) => Math.exp(3 * x) }, { storage: (x) => Math.exp(3 * x) }],
  ])("for fields that vary: %j %j", async (kind, fields, values) => {
    const [limit] = await askReference("general.solve(p)", [
      { ...common, ...kind, graph: inPieces(4000, values), mesh: { intervals: 1 } },
    ]);
    const result = await solve({
      ...common,
      ...kind,
      ...fields,
      graph: { edges: [{ from: "a", to: "b", length: 2 }] },
    });
    expect([result.status, result.warnings]).toEqual(["optimal", []]);
    expectNear(result.objective, limit.objective, 1e-3);
    valuesOf(result).forEach((own, c) => expectNear(own, Object.values(limit.controls)[c], 1e-3));
  });

  test("for mixes of all the keys", { timeout: 3_000_000 }, async () => {
    const problems = range(Number(process.env.RUNS ?? 40))
      .map((i) => ({ ...randomMix(2 * i + 1), mesh: undefined, choose: undefined }))
      .map((own) => ({
        ...own,
        beta: Math.max(own.beta, 1e-3),
        controls: own.controls.map((control) => ({ ...control, beta: undefined })),
      }));
    const [coarse, fine] = await Promise.all(
      [100, 200].map((intervals) =>
        askReference(
          "general.solve(p)",
          problems.map((own) => ({ ...own, mesh: { intervals } })),
        ),
      ),
    );
    let compared = 0;
    for (const [i, problem] of problems.entries()) {
      const result = await solve(problem);
      // The reference takes the same steps, so a warning about those does not matter here.
      const hasDoubts = result.warnings.some((warning) => !warning.includes("Use more steps"));
      if (fine[i].status !== "optimal" || fine[i].objective > 1e4 || hasDoubts) continue;
      const limit = (pick) => pick(fine[i]).map((value, k) => value + (value - pick(coarse[i])[k]) / 3);
      expectNear([result.objective, 1e-5], [...limit((own) => [own.objective]), 1e-5], 1e-3);
      for (const { vertex, values } of result.controls)
        expectNear([...values, 0.05], [...limit((own) => own.controls[vertex]), 0.05], 1e-3);
      compared++;
    }
    console.log(
      `${compared} of ${problems.length} compared; ${fine.filter(({ status }) => status === "optimal").length} have an optimum`,
    );
    expect(compared).toBeGreaterThan(0.8 * problems.length);
  });
});

describe("few controls and sensors over many steps", () => {
  const target = range(150).map((k) => Math.sin(k / 9));
  const long = {
    ...{
      kind: "parabolic",
      graph: { edges: range(5).map((leaf) => ({ from: 0, to: leaf + 1 })) },
      horizon: 5,
      steps: 150,
      mesh: { intervals: 150 },
      weight: 0,
      beta: 1e-3,
    },
    ...{
      reaction: 0.3,
      source: 0.2,
      initial: 0.5,
      fixed: { 5: 1 },
      lumped: { 0: { storage: 2 } },
      lower: -3,
      upper: 4,
      hold: 3,
    },
    ...{
      controls: [flux(0), flux(1)],
      sensors: [
        { vertex: 2, target },
        { vertex: 0, target: 0.5, weight: 0.1 },
      ],
    },
  };

  test.each([
    ["fluxes", {}],
    ["a value", { controls: [flux(0), 1] }],
    ["a state bound", { stateBounds: [{ vertices: [3], upper: 0.6 }] }],
  ])("convolutions agree with the reference: %s", async (_, changes) => {
    const problem = { ...long, ...changes };
    const [[expected], result] = await Promise.all([askReference("general.solve(p)", [problem]), solve(problem)]);
    expect(result.status).toBe("optimal");
    expectNear(result.objective, expected.objective, 1e-8);
    expectNear(valuesOf(result), Object.values(expected.controls), 1e-5);
  });

  test("the state waits until it is asked for, also after a batch", async () => {
    const result = await solve(long);
    expect(Object.getOwnPropertyDescriptor(result, "state").get).toBeDefined();
    const [reading, simulated] = [result.stateAt(2, 70), await simulate(long, result.controls)];
    expectNear(reading, simulated.stateAt(2, 70), 1e-10);
    expectNear(result.state, simulated.state, 1e-14);
    for await (const item of solveBatch([long], { workers: 1 }))
      expect(JSON.stringify(item.result)).toBe(JSON.stringify(result));
  });
});

describe("prepared problems and batches", () => {
  const base = {
    ...overTime,
    mesh: { intervals: 3 },
    beta: 0.1,
    controls: [flux(3), flux(1), 2],
    sensors: [{ vertex: 3, target: 1 }],
  };
  const variations = [
    { sensors: [{ vertex: 3, target: [1, 2, 3, 4] }] },
    { sensors: [{ vertex: 3, target: 1, weight: 9 }] },
    { sensors: [{ vertex: 1, target: 1 }], hold: 3 },
    { price: 0.2, nominal: 1 },
    { stateBounds: [{ vertices: "all", upper: 0.4 }] },
    { stateBounds: [{ vertices: [0], lower: 1 }] },
    { choose: 1 },
    { lumped: { 1: { source: 1 } } },
    { lumped: { 1: { storage: 1 } } },
    { controls: [3, flux(1), 2] },
    {},
  ];

  test("give what a fresh solve does", async () => {
    const [prepared, fresh] = [
      await prepare(base),
      await Promise.all(variations.map((own) => solve({ ...base, ...own }))),
    ];
    const same = (result, i) => {
      expect([result.status, result.warnings, result.binding?.length]).toEqual([
        fresh[i].status,
        fresh[i].warnings,
        fresh[i].binding?.length,
      ]);
      expectNear(
        [result.objective, ...valuesOf(result), ...result.state],
        [fresh[i].objective, ...valuesOf(fresh[i]), ...fresh[i].state],
        1e-6,
      );
    };
    for (const i of [...variations.keys(), ...variations.keys()]) same(await prepared.solve(variations[i]), i);
    prepared.dispose();
    for await (const { index, result } of solveBatch({ problem: base, variations }, { workers: 2 }))
      same(result, index);
    expect(new Set(fresh.map(({ objective }) => objective)).size).toBeGreaterThan(8);
  });

  test("a chosen set can be simulated and differentiated", async () => {
    const problem = { ...base, choose: 2 };
    const result = await solve(problem);
    expect(result.bound).toBe(result.objective);
    expectNear((await simulate(problem, result.controls)).objective, result.objective, 1e-12);
    expectNear((await gradient(problem, result.controls)).gradient.flat(), new Array(8).fill(0), 1e-8);
    await expect(simulate(problem, [1, 2])).rejects.toThrow(/must name the vertex/);
  });
});

test("a choice that is not proved is local, with a bound", async () => {
  const graph = gridGraph(8);
  const problem = {
    kind: "elliptic",
    graph,
    reaction: 1,
    target: 1,
    beta: 0.01,
    controls: graph.vertices.map(({ id }) => flux(id)),
    choose: 12,
  };
  const result = await solve(problem);
  expect([result.status, result.controls.length]).toEqual(["local", 12]);
  expect(result.bound).toBeLessThan(result.objective);
  expect(result.bound).toBeGreaterThan(0.999 * (await solve({ ...problem, choose: undefined })).objective);
  expect(result.warnings.join()).toMatch(/not proved/);
  expect((await solve(problem, { onProgress: () => false })).status).toBe("stopped");
});

test.each([
  [{ lumped: { x: {} } }, 'lumped["x"]', /vertex/],
  [{ lumped: { 1: { storage: -1 } } }, 'lumped["1"].storage', /at least 0/],
  [{ storage: "x - 0.5" }, "storage", /at least 0/],
  [{ weight: [1, -1] }, "weight", /at least 0/],
  [{ beta: -1 }, "beta", /at least 0/],
  [{ beta: undefined }, "beta", /is missing/],
  [{ controls: undefined }, "controls", /is missing/],
  [{ controls: [{ vertex: 1, kind: "rate" }] }, "controls[0].kind", /"value" or "flux"/],
  [{ controls: [flux(1), flux(3, { price: 1 })] }, "controls[1]", /falls without end.*vertex 3 falls/],
  [{ sensors: [{ vertex: 9, target: 1 }] }, "sensors[0].vertex", /vertex/],
  [{ sensors: [{ vertex: 1 }] }, "sensors[0].target", /is missing/],
  [{ sensors: [{ vertex: 1, target: [1, 2, 3, 4, 5] }] }, "sensors[0].target", /4 values.*time 0/],
  [{ sensors: [{ vertex: 1, target: [1, 2, { until: 1, value: 1 }, 4] }] }, "sensors[0].target[2]", /like the other/],
  [{ sensors: [{ vertex: 1, target: { file: "a.csv" } }] }, "sensors[0].target.file", /readProblem/],
  [{ stateBounds: [{ vertices: [1, 9], upper: 1 }] }, "stateBounds[0].vertices[1]", /vertex/],
  [{ stateBounds: [{ vertices: "all", lower: 2, upper: 1 }] }, "stateBounds[0]", /crossed/],
  [{ stateBounds: [{ vertices: "all" }] }, "stateBounds[0]", /bounds nothing/],
  [{ choose: 2 }, "choose", /only 1 controls/],
  [{ hold: 0 }, "hold", /at least 1/],
  [{ timeOrder: 3 }, "timeOrder", /1 or 2/],
  [{ graph: { ...pathGraph(3), vertices: [{ id: "far" }] }, controls: [flux("far")] }, "controls[0]", /has no edge/],
  ...[
    [{ controls: [flux(1)] }, "controls[0].kind"],
    [{ lumped: { 1: { source: 1 } } }, "lumped"],
    [{ sensors: [{ vertex: 1, target: 1 }] }, "sensors"],
    [{ stateBounds: [{ vertices: "all", upper: 1 }] }, "stateBounds"],
    ...["hold", "timeOrder"].map((key) => [{ [key]: 2 }, key]),
    [{ choose: 1 }, "choose"],
    [{ weight: 0 }, "weight"],
    [{ storage: "1+t" }, "storage"],
  ].map(([changes, path]) => [
    { controls: [1, 3], weight: 1, beta: 1, solver: { method: "minres" }, ...changes },
    path,
    /"minres"/,
  ]),
])("%j is refused at %s", async (changes, path, message) => {
  await expect(solve({ ...overTime, ...changes })).rejects.toMatchObject({
    path,
    message: expect.stringMatching(message),
  });
});

test.each(["minres", "gmres"])("%s takes storage, weight and each control's own cost", async (method) => {
  const controls = [
    { vertex: 1, beta: 0.5, nominal: 2 },
    { vertex: 3, price: 0.3 },
  ];
  const problem = { ...overTime, controls, storage: 3, weight: 2, target: 1, mesh: { intervals: 4 } };
  const [[expected], result] = await Promise.all([
    askReference("general.solve(p)", [problem]),
    solve({ ...problem, solver: { method } }),
  ]);
  expect(result.status).toBe("optimal");
  expectNear(valuesOf(result), Object.values(expected.controls), 1e-5);
});
