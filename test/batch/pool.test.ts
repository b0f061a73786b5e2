import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { NetpdeError, solve } from "netpde";
import { createPool } from "netpde/batch";
import { readProblem } from "netpde/node";
import { plotNetwork } from "netpde/plot";
import { afterAll, expect, test } from "vitest";
import { inProcess, loadCase } from "../support/files.js";
import { expectNear, range, valuesOf } from "../support/numbers.js";
import { endless, rod, rodOptimum } from "./items.js";

const pool = createPool({ workers: 2 });
afterAll(() => pool.close());

test.each(["groundwater", "neuron", "chlorine", "bottling", "week"])(
  "%s comes back as solve gives it",
  async (name) => {
    const problem = await readProblem(`examples/${name}.json`, { kind: "any" });
    const [pooled, direct] = await Promise.all([pool.solve(problem), solve(problem)]);
    expect(JSON.stringify(pooled)).toBe(JSON.stringify(direct));
    expect(plotNetwork(pooled)).toBe(plotNetwork(direct));

    const members = Object.keys(JSON.parse(JSON.stringify(direct)));
    const selected = await pool.solve(problem, { select: members });
    expect(selected).toEqual(
      Object.fromEntries(members.map((member) => [member, direct[member] ?? direct.toJSON()[member]])),
    );
  },
);

test("select sends what it names, and what always comes", async () => {
  const { objective, state, ...rest } = await pool.solve(
    { ...rod, mesh: { intervals: 2 } },
    { select: ["objective", "state", "routing"] },
  );
  expect(rest).toEqual({ kind: "elliptic", status: "optimal", warnings: [] });
  expectNear([objective, ...state], [0.25, 0.5, 0.5, 0.5], 1e-12);
});

test.each([
  [{ ...rod, beta: -1 }, undefined, { code: "invalid-input", path: "beta" }],
  [{ ...rod, target: () => 1 }, undefined, { code: "invalid-input", message: expect.stringMatching(/formulas/) }],
  [{ ...rod, mesh: { intervals: 2e8 } }, undefined, { code: "limit", path: "mesh" }],
  [rod, { select: ["objectiv"] }, { path: "select[0]", message: expect.stringMatching(/"objective"\?/) }],
  [rod, { select: "objective" }, { path: "select" }],
  [rod, { select: ["stateAt"] }, { path: "select[0]" }],
  [rod, { timeLimit: 1 }, { path: "options" }],
  [rod, { signal: new AbortController() }, { path: "options.signal" }],
  [rod, { signal: AbortSignal.abort() }, { code: "aborted" }],
  [rod, null, { path: "options" }],
])("an error keeps its class and its code, and the next solve works: %#", async (problem, options, wanted) => {
  const error = await pool.solve(problem, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(NetpdeError);
  expect(error).toMatchObject(wanted);
  expectNear(valuesOf(await pool.solve(rod)), [0.5], 1e-12);
});

test("each solve hears its own iterations, all before its result", async () => {
  const problems = ["l-shape", "l-shape-heat", "tangle"].map(loadCase);
  const heard = problems.map(() => new Map());
  const results = await Promise.all(
    problems.map((problem, i) =>
      pool.solve(problem, {
        onProgress: ({ iteration, value }) => void (iteration > 0 && heard[i].set(iteration, value)),
      }),
    ),
  );
  results.forEach(({ history }, i) => expect([...heard[i].values()]).toEqual(history));
  expect(heard[1].size).toBeGreaterThan(3);
});

test("the best answer so far comes on request, and a listener's error ends the solve", async () => {
  const best = await pool.solve(endless, { onProgress: ({ iteration }) => iteration < 2 });
  expect(best).toMatchObject({ status: "stopped", reason: "interrupted" });
  expect(best.stateAt("0-0")).toBe(best.controls[0].value);
  await expect(pool.solve(endless, { onProgress: () => JSON.parse("{") })).rejects.toThrow(SyntaxError);
});

test("a problem is read at the call, also if it has to wait", async () => {
  const problem = { ...rod };
  const solves = range(8).map((beta) => pool.solve(Object.assign(problem, { beta })));
  const prepared = pool.prepare(problem);
  problem.target = 100;
  solves.push(prepared.solve(), prepared.solve({ beta: 1 }), prepared.solve({ beta: 3, mesh: { intervals: 2 } }));
  expectNear(
    (await Promise.all(solves)).map(valuesOf),
    [...range(8), 7, 1, 3].map((beta) => rodOptimum({ beta })),
    1e-12,
  );
});

test("a service answers 16 requests at a time through one pool, and cancels one", async () => {
  const log = [];
  let [open, mostOpen, release] = [0, 0, undefined];
  const allOpen = new Promise((done) => (release = done));
  const server = createServer(async (request, response) => {
    const [problem, left] = [await json(request), new AbortController()];
    response.on("close", () => left.abort());
    if ((mostOpen = Math.max(mostOpen, ++open)) === 16) release();
    await allOpen;
    const answer = await pool
      .solve(problem, { signal: left.signal, select: ["controls"] })
      .catch((error) => error.toJSON());
    open--;
    log.push(answer.code ?? answer.status);
    response.end(JSON.stringify(answer));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const ask = (problem, signal) =>
    fetch(`http://127.0.0.1:${server.address().port}`, { method: "POST", body: JSON.stringify(problem), signal }).then(
      (response) => response.json(),
    );
  const impatient = new AbortController();
  const cancelled = ask(endless, impatient.signal).catch(({ name }) => name);
  const answers = await Promise.all(range(15).map((beta) => ask({ ...rod, beta })));
  impatient.abort();
  expect(await cancelled).toBe("AbortError");
  await expect.poll(() => log).toEqual([...Array(15).fill("optimal"), "aborted"]);
  answers.push(...(await Promise.all([15, 16].map((beta) => ask({ ...rod, beta })))));
  expectNear(
    answers.map(valuesOf),
    range(17).map((beta) => rodOptimum({ beta })),
    1e-12,
  );
  expect(mostOpen).toBe(16);
  server.close().closeAllConnections();
});

test("workers stay, a solve that waits is cancelled without one, and closing ends all", async () => {
  const outcome = await inProcess(`
    import { createPool } from "netpde/batch";
    let [started, ended] = [0, 0];
    process.on("worker", (worker) => { started++; worker.on("exit", () => ended++); });
    const [pool, rod, waiting] = [createPool({ workers: 1 }), ${JSON.stringify(rod)}, new AbortController()];
    for (let i = 0; i < 20; i++) await pool.solve(rod);
    const solves = [pool.solve(${JSON.stringify(endless)}), pool.solve(rod, { signal: waiting.signal }), pool.solve(rod)];
    const messages = solves.map((own) => own.catch(({ code, message }) => code + ": " + message));
    waiting.abort();
    await pool.close();
    const said = [...(await Promise.all(messages)), await pool.solve(rod).catch(({ code }) => code)];
    // A pool that is left open does not keep the process alive.
    await createPool().solve(rod);
    console.log(JSON.stringify({ started, ended, said }));`);
  const closed = expect.stringMatching(/^aborted: The pool was closed/);
  expect(outcome).toEqual({
    started: 2,
    ended: 1,
    said: [closed, "aborted: The solve was aborted.", closed, "disposed"],
  });
});
