// The planned model on plants that are small enough to work out on paper.
import { readFileSync } from "node:fs";
import { exportLp, gradient, simulate, solve } from "netpde";
import { solveBatch } from "netpde/batch";
import { parseArcs, parseOrders, parseResult, toCsv } from "netpde/formats";
import { describe, expect, test } from "vitest";
import { loadCase, netpde, readJson, scratch } from "../support/files.js";

const { path, write } = scratch();

/** Ten parts are due after three steps. The saw starts four a step, and each takes one step. */
const line = (saw = {}, rest = {}) => ({
  kind: "supply",
  model: "planned",
  horizon: 5,
  steps: 5,
  network: { arcs: [{ id: "saw", from: "logs", to: "shop", capacity: 4, cost: 1, ...saw }] },
  inflow: { logs: { upper: 100 } },
  orders: [{ vertex: "shop", due: 3, quantity: 10 }],
  objective: { kind: "cost", holding: 0.1, backlog: 5 },
  ...rest,
});

test("a result says what is late, what it costs and what would help", async () => {
  const result = await solve(line());
  expect(result).toMatchObject({ status: "optimal", method: "flow", warnings: [], feasible: true });
  expect(result.arcs[0]).toMatchObject({ started: [4, 4, 2, 0, 0], delay: 1, utilisation: 0.5, bufferSaving: 0 });
  expect(result.cost).toEqual({ processing: 10, queued: 0, underWay: 1, early: 0.4, late: 10 });
  expect(result.orders).toEqual([{ vertex: "shop", due: 3, quantity: 10, lateness: 1, short: 2, missing: 0 }]);
  // One more part in each of two steps is not late, though one of them is early.
  expect(result.arcs[0].capacitySaving).toBeCloseTo(2 * 5 - 0.1, 9);
  expect(parseResult(JSON.stringify(result))).toEqual({ ...result });
});

test("of two equal machines in a row, neither saves anything alone", async () => {
  const arcs = [
    { id: "saw", from: "logs", to: "boards", capacity: 2, length: 0 },
    { id: "plane", from: "boards", to: "shop", capacity: 2, length: 0 },
  ];
  const result = await solve(line({}, { network: { arcs } }));
  expect(result.orders[0]).toMatchObject({ lateness: 2, short: 4 });
  expect(result.arcs.map((arc) => arc.capacitySaving)).toEqual([0, 0]);
});

test("a machine holds parts back while the next buffer is full", async () => {
  const arcs = [
    { id: "saw", from: "logs", to: "boards", stock: 10, length: 0 },
    { id: "plane", from: "boards", to: "shop", capacity: 2, buffer: 0, length: 0 },
  ];
  const result = await solve(line({}, { network: { arcs }, inflow: {} }));
  expect(result.arcs[0]).toMatchObject({ started: [2, 2, 2, 2, 2], queue: [8, 6, 4, 2, 0], utilisation: 0 });
});

test.each([undefined, Infinity, 1e30, 1e300])("a capacity of %s is no limit", async (capacity) => {
  const result = await solve(
    line({ capacity, buffer: capacity, maintenance: { duration: 1, earliest: 1, latest: 2 } }),
  );
  expect(result).toMatchObject({ status: "optimal", maintenance: [{ arc: "saw", start: 1, steps: 1 }] });
  expect(result.objective).toBeCloseTo(10 + 1 + 1, 9);
});

describe("infeasible", () => {
  test("names the buffers and the time", async () => {
    const result = await solve(
      line(
        { buffer: 3 },
        {
          inflow: {
            logs: [
              { until: 2, value: 0 },
              { until: 3, value: 9 },
            ],
          },
        },
      ),
    );
    expect(result).toMatchObject({ status: "infeasible", conflict: { buffers: ["saw"], step: 2, excess: 2 } });
    expect(result.warnings[0]).toMatch(/step 2 \(time 2 to 3\), 2 more parts .* "saw"/);
  });
  test.each([
    [line({}, { inflow: { logs: { upper: 1, total: 6 } } }), /"logs" is out of reach: its limits allow 0 to 5/],
    [line({ maintenance: { duration: 1 } }, { crews: 0 }), /Add a crew/],
    [line({ buffer: 1, maintenance: { duration: 1 } }, { inflow: { logs: 2 } }), /No choice of maintenance times/],
  ])("has a reason: %#", async (problem, reason) => {
    expect(await solve(problem)).toMatchObject({
      status: "infeasible",
      feasible: false,
      warnings: [expect.stringMatching(reason)],
    });
  });
});

const cycle = [
  { id: "there", from: "logs", to: "yard", length: 0, cost: 1 },
  { id: "back", from: "yard", to: "logs", length: 0, cost: -2 },
];
const paper = loadCase("factory");
const paperArc = (more) => ({ ...paper, network: { arcs: [{ ...paper.network.arcs[0], ...more }] } });

test.each([
  [
    line({}, { network: { arcs: cycle }, orders: [] }),
    /without end\. The cycle of the arcs ("there", "back"|"back", "there")/,
  ],
  [
    line({ capacity: Infinity, cost: -9 }, { inflow: { logs: { upper: Infinity } } }),
    /inflow at vertex "logs" along the arcs "saw"/,
  ],
  [line({}, { epsilon: 1 }), /^epsilon: belongs to the paper's model/],
  [line({ switching: {} }), /^network.arcs\[0\].switching: belongs to the paper's model/],
  [line({}, { objective: { kind: "inventory" } }), /^objective.kind: "inventory" belongs to the paper's model/],
  [line({}, { solver: { method: "adjoint" } }), /^solver.method: must be "auto" or "mip"/],
  [{ ...paper, orders: [] }, /^orders: belongs to the planned model/],
  [paperArc({ stock: 1 }), /^network.arcs\[0\].stock: belongs to the planned model/],
  [paperArc({ maintenance: { duration: 1, latest: 3 } }), /maintenance.latest: belongs to the planned model/],
  [line({}, { model: "planed" }), /^model: must be "planned"/],
  [line({}, { objective: { kind: "cost" } }), /^objective.backlog: is missing/],
  [line({}, { orders: [{ vertex: "logs", due: 1, quantity: 1 }] }), /^orders\[0\].vertex: arcs leave/],
  [line({ maintenance: { duration: 2, earliest: 0.5, latest: 2.9 } }), /maintenance: its duration does not fit/],
  [line({}, { inflow: { logs: { lower: 2, upper: 1 } } }), /limits are crossed/],
  [line({ stock: 1e300, cost: 1e300 }), /overflow/],
  [
    line({}, { steps: 1e6, network: { arcs: [1, 2, 3, 4, 5].map((id) => ({ id, from: "logs", to: "shop" })) } }),
    /past the limit/,
  ],
])("bad input is refused by name: %#", async (problem, message) => {
  await expect(solve(problem)).rejects.toMatchObject({ name: "NetpdeError", message: expect.stringMatching(message) });
});

test("there is no gradient, and no LP file of a cycle that pays", async () => {
  await expect(gradient(line())).rejects.toThrow(/capacitySaving/);
  await expect(exportLp(line({}, { network: { arcs: cycle }, orders: [] }))).rejects.toThrow(/without end/);
});

test("an order after the horizon gives a warning", async () => {
  const result = await solve(line({}, { orders: [{ vertex: "shop", due: 9, quantity: 1 }] }));
  expect(result).toMatchObject({ objective: 0, warnings: [expect.stringMatching(/after the horizon/)] });
});

test("a delay that round-off decides gives a warning", async () => {
  const { arcs, warnings } = await solve(line({ length: 0.35 }, { horizon: 0.5, orders: [] }));
  expect([arcs[0].delay, warnings]).toEqual([
    3,
    [expect.stringMatching(/"saw" take a whole number of steps and a half/)],
  ]);
});

describe("simulate", () => {
  const plan = (sent, started = sent, start = undefined) => ({
    arcs: [{ arc: "saw", sent, started }],
    ...(start !== undefined && { maintenance: [{ arc: "saw", start }] }),
  });
  test("prices a plan", async () => {
    const { objective, feasible, orders } = await simulate(line(), plan([4, 0, 0, 0, 0], [0, 4, 0, 0, 0]));
    expect(objective).toBeCloseTo(4 + 0.4 + 0.4 + 3 * 6 * 5, 12);
    expect([feasible, orders[0].lateness, orders[0].missing]).toEqual([true, null, 6]);
  });
  test.each([
    ["capacity", 1, 1, line(), plan([0, 5, 0, 0, 0])],
    ["shortage", 2, 3, line(), plan([0, 0, 0, 0, 0], [0, 0, 3, 0, 0])],
    ["buffer", 0, 1, line({ buffer: 1 }), plan([2, 0, 0, 0, 0], [0, 2, 0, 0, 0])],
    ["unsent", 4, 1, line({}, { inflow: { logs: 1 } }), plan([1, 1, 1, 1, 0])],
    ["oversent", 3, 2, line({}, { inflow: { logs: { upper: 1 } } }), plan([0, 0, 0, 3, 0])],
    ["total", 4, 2, line({}, { inflow: { logs: { upper: 9, total: 3 } } }), plan([1, 0, 0, 0, 0])],
    ["down", 2, 1, line({ maintenance: { duration: 2 } }), plan([0, 0, 1, 0, 0], undefined, 1)],
    ["window", 4, 1, line({ maintenance: { duration: 2 } }), plan([0, 0, 0, 0, 0], undefined, 4)],
    ["crews", 0, 1, line({ maintenance: { duration: 2 } }, { crews: 0 }), plan([0, 0, 0, 0, 0], undefined, 0)],
  ])("finds a breach of the rule %s", async (rule, step, amount, problem, given) => {
    expect(await simulate(problem, given)).toMatchObject({ feasible: false, violations: [{ rule, step, amount }] });
  });
  test.each([
    [undefined, /^plan:/],
    [plan([1, 2]), /must have 5 entries/],
    [plan([0, 0, 0, 0, -1]), /at least 0/],
  ])("refuses a bad plan: %#", async (given, message) => {
    await expect(simulate(line(), given)).rejects.toThrow(message);
  });
});

test("scheduling has a plan and a bound at its first report, and can stop there", async () => {
  const values = [];
  const onProgress = ({ iteration, value }) => iteration === 0 || values.push(value) < 1;
  const result = await solve(readJson("test/jobs/planning/plan-maintenance.json"), { onProgress });
  expect(result).toMatchObject({ status: "stopped", reason: "interrupted", feasible: true });
  expect(result.warnings).toEqual([expect.stringMatching(/onProgress.*may cost up to/)]);
  expect(result.objective).toBeCloseTo(values[0], 6);
  expect(result.bound).toBeLessThan(88531.8425);
  expect(result.bound).toBeGreaterThan(0.9 * 88531.8425);
});

test("a batch varies a plan", async () => {
  const objectives = [];
  const variations = [{}, { orders: [] }];
  for await (const { index, result } of solveBatch({ problem: line(), variations }))
    objectives[index] = result.toJSON().objective;
  expect(objectives).toEqual([21.4, 0]);
});

describe("tables", () => {
  test("arcs have stock, costs, windows and no limit", () => {
    const text =
      "Arc;From;To;Capacity;Opening stock;Cost;Maintenance;Earliest;Latest\r\nsaw;a;b;unlimited;1.200,5;-0,5;2;1;9\r\n";
    expect(parseArcs(text, { model: "planned" })).toEqual({
      network: {
        arcs: [
          {
            id: "saw",
            from: "a",
            to: "b",
            stock: 1200.5,
            cost: -0.5,
            maintenance: { duration: 2, earliest: 1, latest: 9 },
          },
        ],
      },
      warnings: [],
    });
    expect(parseArcs("id,from,to,capacity,cost\n1,a,b,1,2").warnings).toEqual([
      expect.stringMatching(/not used: "cost"/),
    ]);
  });
  test.each([
    "vertex,due,quantity\n7,1.5,1200\n",
    '\ufeffsep=;\r\nQty;Note;Customer;Due (h)\r\n"1.200,0";rush;7;1,5\r\n;;;\r\n',
    Buffer.from('\ufeffOrders\n\nnode\tdeadline\tamount\n7.0\t1.5\t"1,200"\n', "utf16le"),
  ])("orders in a spreadsheet's forms: %#", (contents) => {
    expect(parseOrders(contents).orders).toEqual([{ vertex: "7", due: 1.5, quantity: 1200 }]);
  });
  test.each([
    ["vertex,due,quantity\na,2026-01-05,3", /line 2: the due time is a date/],
    ["vertex,due,quantity\na,1,3\n,,3", /line 3: the vertex is missing/],
    ["vertex,when,quantity\na,1,3", /No column holds the due/],
    ["vertex,due,quantity\na,1,-3", /line 2: the quantity must be at least 0/],
  ])("bad orders name their line: %#", (text, message) => {
    expect(() => parseOrders(text)).toThrow(message);
  });
  test("a plan goes out as CSV, and comes back to be checked", async () => {
    const problem = write("line.json", line({ id: "=saw", maintenance: { duration: 1 } }));
    const solved = JSON.parse((await netpde(["solve", problem, "--json", "--out", path("plan.csv")])).stdout);
    const table = readFileSync(path("plan.csv"), "utf8");
    expect(table).toBe(toCsv(solved));
    expect(table).toMatch(/^arc,step,time,sent,started,queue,capacity,maintenance\n"'=saw",0,0,4,4,0,4,0\n/);
    const check = async (text) =>
      JSON.parse((await netpde(["simulate", problem, "--json", "--controls", write("own.csv", text)])).stdout);
    expect(await check(table)).toMatchObject({ feasible: true, objective: 21.4 });
    expect((await check(table.replace(",0,0,4,4,", ",0,0,6,6,"))).violations).toMatchObject([
      { rule: "capacity", amount: 2 },
    ]);
  });
});

test("a row of totals among the orders gives a warning", () => {
  expect(parseOrders("customer,due,quantity\nnorth,1,5\nTotal,1,5").warnings).toEqual([
    expect.stringMatching(/total.*line 3/),
  ]);
});
