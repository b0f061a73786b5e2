import { NetpdeError, solve } from "netpde";
import { parseResult } from "netpde/formats";
import { plotNetwork } from "netpde/plot";
import { solveBatch } from "netpde/batch";
import { expect, test } from "vitest";
import { expectedOf, inProcess, loadCase } from "../support/files.js";
import { expectNear, range, valuesOf } from "../support/numbers.js";
import { collect, endless, rod, rodOptimum } from "./items.js";

test("every kind is solved, and a bad problem fails alone", async () => {
  const names = ["l-shape-bounded", "l-shape-heat", "seven-arcs-buffers", "twelve-arcs"];
  const problems = [...names.map(loadCase), { ...rod, beta: -1 }, { ...rod, target: () => 1 }, null, rod];
  const progress = [];
  const items = await collect(solveBatch(problems, { workers: 2, onProgress: (state) => progress.push(state) }));
  names.forEach((name, i) => expectNear(items[i].result.objective, expectedOf(name).objective, 1e-5));
  expect(items[1].result.state).toEqual((await solve(problems[1])).state);
  expect(items[4].error).toBeInstanceOf(NetpdeError);
  expect(items.slice(4).map(({ error }) => error?.code)).toEqual([...Array(3).fill("invalid-input"), undefined]);
  expect(items[4].error.path).toBe("beta");
  expect(progress.map(({ completed }) => completed)).toEqual(range(8).map((i) => i + 1));
  expect(progress.at(-1)).toEqual({ completed: 8, failed: 3, total: 8 });
});

test("each variation changes the problem for itself alone", async () => {
  const variations = range(300).map((i) => [{ beta: i + 1 }, { target: i }, { upper: 0.25 }][i % 3]);
  const items = await collect(solveBatch({ problem: rod, variations }, { workers: 2 }));
  expectNear(
    items.map(({ result }) => valuesOf(result)),
    variations.map(rodOptimum),
    1e-12,
  );
});

test("inflows can be varied", async () => {
  const variations = [1, 2].map((rate) => ({ inflow: { in: rate } }));
  const items = await collect(solveBatch({ problem: loadCase("seven-arcs"), variations }));
  expectNear(
    items.map(({ result }) => result.balance.entered),
    [4, 8],
    1e-12,
  );
});

test("an endless source is drawn only a little ahead", async () => {
  let [drawn, seen, closed] = [0, 0, false];
  async function* problems() {
    try {
      for (;;) yield { ...rod, beta: ++drawn };
    } finally {
      closed = true;
    }
  }
  for await (const _ of solveBatch(problems(), { workers: 2 })) {
    expect(drawn - seen).toBeLessThanOrEqual(20);
    if (++seen === 200) break;
  }
  await expect.poll(() => closed).toBe(true);
});

test("a signal stops a running solve, so that the process can end", async () => {
  const outcome = await inProcess(`
    import { solveBatch } from "netpde/batch";
    const controller = new AbortController();
    const seen = [];
    try {
      for await (const { index } of solveBatch(${JSON.stringify([rod, endless, endless])}, { workers: 2, signal: controller.signal })) {
        seen.push(index);
        setTimeout(() => controller.abort(), 300);
      }
    } catch (error) {
      console.log(JSON.stringify([seen, error.code]));
    }`);
  expect(outcome).toEqual([[0], "aborted"]);
});

test("a dead worker fails its item alone", async () => {
  const outcome = await inProcess(`
    import { solveBatch } from "netpde/batch";
    const [workers, codes] = [[], []];
    process.on("worker", (worker) => workers.push(worker));
    for await (const { index, result, error } of solveBatch(${JSON.stringify([rod, endless, rod, rod])}, { workers: 1 })) {
      codes[index] = error?.code ?? result.status;
      if (index === 0) setTimeout(() => workers[0].terminate(), 300);
    }
    console.log(JSON.stringify(codes));`);
  expect(outcome).toEqual(["optimal", "worker", "optimal", "optimal"]);
});

test("a bad source or option is refused", async () => {
  await expect(collect(solveBatch(rod))).rejects.toMatchObject({ path: "source" });
  await expect(collect(solveBatch([rod], { workers: 0 }))).rejects.toMatchObject({ path: "workers" });
  expect(await collect(solveBatch([]))).toEqual([]);
  const broken = { [Symbol.iterator]: () => ({ next: () => JSON.parse("{") }) };
  await expect(collect(solveBatch(broken))).rejects.toThrow(SyntaxError);
});

test("results have their methods, whatever each variation changes", async () => {
  const graph = {
    vertices: [
      { id: 0, x: 0, y: 0, aliases: ["well"] },
      { id: 1, x: 1, y: 0 },
    ],
    edges: [{ from: 0, to: 1 }],
  };
  const problem = { ...rod, graph, reaction: 1, lower: 1, upper: 1 };
  const variations = [
    {},
    { beta: 2 },
    { target: "x" },
    { mesh: { intervals: 400 } },
    { reaction: "4" },
    { lower: 2, upper: 2 },
    {},
  ];
  const items = await collect(solveBatch({ problem, variations }, { workers: 1 }));
  for (const [i, { result }] of items.entries()) {
    const [{ reaction, lower }, direct] = [
      { ...problem, ...variations[i] },
      await solve({ ...problem, ...variations[i] }),
    ];
    const k = Math.sqrt(Number(reaction));
    expectNear(
      [result.stateAt("well"), result.stateAt({ edge: 0, x: 0.5 })],
      [lower, (lower * Math.cosh(k / 2)) / Math.cosh(k)],
      1e-3,
    );
    expectNear(result.adjointAt(1), direct.adjointAt(1), 1e-9);
    expect(plotNetwork(result)).toBe(plotNetwork(direct));
    expect(parseResult(JSON.stringify(result)).vertices).toHaveLength(2);
  }
  const [{ result }] = await collect(solveBatch([loadCase("seven-arcs")]));
  expect(parseResult(JSON.stringify(result)).arcs[0].queue).toBeInstanceOf(Array);
});

test.each(["never", "at once", "afterwards"])("a long sweep's states are right when they are read %s", async (when) => {
  // On a rod without reaction, the state is the control everywhere, and that is 1/(1 + beta).
  const problem = { kind: "elliptic", graph: { edges: [{ from: "a", to: "b" }] }, controls: ["a"], target: 1, beta: 1 };
  const variations = Array.from({ length: 6000 }, (_, beta) => ({ beta, ...(beta % 1000 === 999 && { hold: 0 }) }));
  const [results, failed] = [[], []];
  const expectState = ({ state }, beta) => expectNear([...state], Array(5).fill(1 / (1 + beta)), 1e-10);
  const source = { problem: { ...problem, mesh: { intervals: 4 } }, variations };
  for await (const { index, result, error } of solveBatch(source, { workers: 2 })) {
    if (error) failed.push(index % 1000);
    else results[index] = result;
    if (result && when === "at once") expectState(result, index);
  }
  expect(failed).toEqual(Array(6).fill(999));
  results.forEach((result, beta) => {
    expectNear(result.controls[0].value, 1 / (1 + beta), 1e-10);
    if (when === "afterwards") expectState({ ...result }, beta);
  });
});

test("a long sweep of costs and bounds refuses or stops single items, and keeps each control's own settings", async () => {
  // Two rods. The cost of each is (u − 1)²/2 + beta·(u − nominal)²/2 + price·u.
  const graph = { edges: [0, 2].map((from) => ({ from, to: from + 1 })) };
  const problem = {
    ...rod,
    graph,
    controls: [0, { vertex: 2, beta: 3, upper: 0.4 }],
    price: 0.1,
    mesh: { intervals: 4 },
  };
  const odd = { 500: { beta: -1 }, 501: { nominal: NaN }, 600: { lower: 2 }, 700: { nominal: 1e300 } };
  const variations = range(8000).map((i) => ({
    ...{ beta: 1 + (i % 7), nominal: Math.sin(i), lower: -0.2, upper: (i % 10) / 10 },
    ...(i % 400 < 200 && { price: Math.cos(i) }),
    ...odd[i % 1000],
  }));
  const items = await collect(solveBatch({ problem, variations }, { workers: 2 }));
  expect(items).toHaveLength(variations.length);
  for (const { index, result, error } of items) {
    const { beta, nominal, price = 0.1, lower, upper } = variations[index];
    if (odd[index % 1000]) {
      expect(error.message).toMatch({ 500: /^beta/, 501: /^nominal/, 600: /crossed/, 700: /overflow/ }[index % 1000]);
      continue;
    }
    const best = (beta, upper) => Math.max(lower, Math.min(upper, (1 + beta * nominal - price) / (1 + beta)));
    const cost = (u, beta) => (u - 1) ** 2 / 2 + (beta * (u - nominal) ** 2) / 2 + price * u;
    const [first, second] = [best(beta, upper), best(3, 0.4)];
    expectNear([...valuesOf(result), result.objective], [first, second, cost(first, beta) + cost(second, 3)], 1e-9);
    expect(result.controls[1].active).toBe(second === 0.4 ? "upper" : second === lower ? "lower" : null);
  }
});

test("a sweep whose default mesh follows the cost gives each state on its own mesh", async () => {
  const problem = { ...rod, reaction: 30 };
  const variations = range(4000).map((i) => ({ beta: 10 ** (3 - (i % 1000) / 100) }));
  const items = await collect(solveBatch({ problem, variations }, { workers: 1 }));
  for (const { result } of items.filter((_, i) => i % 97 === 0)) {
    const [[u], k] = [valuesOf(result), Math.sqrt(30)];
    expect(result.state).toHaveLength(result.nodes);
    expectNear(result.stateAt({ edge: 0, x: 0.25 }) / u, Math.cosh(0.75 * k) / Math.cosh(k), 1e-2);
  }
});

test("the workers of a finished batch serve the next, end soon after, and do not keep the process alive", async () => {
  const outcome = await inProcess(`
    import { solveBatch } from "netpde/batch";
    const [exits, started, values] = [[], [], []];
    process.on("worker", (worker) => exits.push(new Promise((done) => worker.on("exit", done))));
    const run = async (target, leave) => {
      const source = { problem: { ...${JSON.stringify(rod)}, target }, variations: [{ beta: 1 }, { beta: 1 }] };
      for await (const { index, result } of solveBatch(source, { workers: 1 })) {
        if (index === 0) values.push(+result.controls[0].value.toFixed(9));
        if (leave) break;
      }
      started.push(exits.length);
    };
    await run(2);
    await run(4, true);
    await run(6);
    const alive = setInterval(() => undefined, 100);
    await Promise.all(exits);
    clearInterval(alive);
    await run(8);
    let hasEnded = false;
    void exits[2].then(() => (hasEnded = true));
    process.on("beforeExit", () => console.log(JSON.stringify({ started, values, hasEnded })));`);
  expect(outcome).toEqual({ started: [1, 1, 2, 3], values: [1, 2, 3, 4], hasEnded: false });
});
