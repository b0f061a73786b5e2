// A queue while its parts fail, and what it leaves in Redis.
import { existsSync, readFileSync } from "node:fs";
import { pathGraph } from "netpde";
import { solveBatchOnQueue, startWorker } from "netpde/queue";
import { expect, test } from "vitest";
import { BIN, start } from "../support/files.js";
import { expectNear, range, valuesOf } from "../support/numbers.js";
import { collect, endless, entries, jsonLines, rod, rodOptimum, slowRod } from "./items.js";
import { servers } from "./servers.js";

const { path, startRedis, startWorkerOn, write } = servers();
const soon = (value) => expect.poll(value, { timeout: 200_000, interval: 20 });
const memoryOf = async (server) => Number(/used_memory_dataset:(\d+)/.exec(await server.ask("info", "memory"))[1]);

test.each([
  ["no persistence", []],
  ["an append-only file", ["--appendonly", "yes"]],
])(
  "10,000 items come once each through a killed worker, a restart with %s and an interruption",
  async (name, flags) => {
    let server = await startRedis(flags);
    const workers = [await startWorkerOn(server.url), await startWorkerOn(server.url)];
    const [before, out, variations] = [
      await memoryOf(server),
      path(`${name}.jsonl`),
      range(10_000).map((i) => ({ beta: 1 + i / 100 })),
    ];
    const args = [
      BIN,
      "batch",
      write("betas.jsonl", jsonLines(variations)),
      "--problem",
      write("rod.json", rod),
      "--out",
      out,
      "--redis",
      server.url,
    ];
    const reached = (count) =>
      soon(() => (existsSync(out) ? readFileSync(out, "utf8").split("\n").length : 0)).toBeGreaterThan(count);

    const first = start(process.execPath, args);
    await reached(1000);
    workers[0].child.kill("SIGKILL");
    workers[0] = await startWorkerOn(server.url);
    await reached(3000);
    await server.kill();
    server = await server.again();
    await reached(6000);
    first.child.kill("SIGINT");
    expect(await first.ended).toMatchObject({ status: 1, stderr: expect.stringMatching(/Interrupted/) });
    expect((await start(process.execPath, args).ended).status).toBe(0);

    const done = entries(readFileSync(out, "utf8"));
    expect(done.map(({ line }) => line - 1)).toEqual(range(10_000));
    expectNear(
      done.map(({ result }) => valuesOf(result)),
      variations.map(rodOptimum),
      1e-12,
    );
    await soon(server.keys).toEqual([]);
    // Redis keeps a histogram for each kind of command, and the compiled scripts.
    console.log(`${name}: ${before} bytes before, ${await memoryOf(server)} after`);
    expect((await memoryOf(server)) - before).toBeLessThan(1.5e6);
    workers.forEach(({ child }) => child.kill("SIGKILL"));
    await server.kill();
  },
);

test("results many times the server's memory pass through it, and nothing stays", async () => {
  const server = await startRedis(["--maxmemory", "8mb"]);
  await startWorkerOn(server.url);
  const problem = { ...rod, graph: pathGraph(5000), reaction: 1e-6 };
  const items = await collect(solveBatchOnQueue({ problem, variations: Array(200).fill({}) }, { redis: server.url }));
  expect(items.filter(({ result }) => result?.vertices.length === 5001)).toHaveLength(200);
  await soon(server.keys).toEqual([]);
});

test("an idle worker takes back the key that its look for stalled jobs writes", async () => {
  const server = await startRedis();
  const worker = await startWorker({ redis: server.url, workers: 1, stallSeconds: 0.2 });
  await soon(server.keys).toEqual(["bull:netpde:meta"]);
  await soon(server.keys).toEqual([]);
  await soon(server.keys).toEqual(["bull:netpde:meta"]);
  await worker.close();
  expect(await server.keys()).toEqual([]);
});

test("a lost base is sent again", async () => {
  const server = await startRedis();
  const batch = collect(
    solveBatchOnQueue({ problem: slowRod, variations: range(5).map((i) => ({ beta: i + 1 })) }, { redis: server.url }),
  );
  await soon(() => server.ask("llen", "bull:netpde:wait")).toBe(5);
  await server.ask("del", await server.ask("keys", "netpde:*"));
  await startWorkerOn(server.url);
  expectNear(
    (await batch).map(({ result }) => valuesOf(result)),
    [2, 3, 4, 5, 6].map((n) => 1 / n),
    1e-6,
  );
});

test("an aborted batch leaves nothing, and all of a killed one expires", async () => {
  const [server, controller] = [await startRedis(), new AbortController()];
  const worker = await startWorkerOn(server.url);
  const batch = collect(
    solveBatchOnQueue([endless, endless, endless], { redis: server.url, signal: controller.signal }),
  );
  const counts = () => Promise.all(["wait", "active"].map((list) => server.ask("llen", `bull:netpde:${list}`)));
  await soon(counts).toEqual([2, 1]);
  controller.abort();
  await expect(batch).rejects.toMatchObject({ code: "aborted" });
  await soon(server.keys).toEqual([]);

  const killed = start(process.execPath, [
    BIN,
    "batch",
    write("endless.jsonl", jsonLines([endless, endless])),
    "--redis",
    server.url,
  ]);
  await soon(counts).toEqual([1, 1]);
  const lasting = async () =>
    (await Promise.all((await server.keys()).map((key) => server.ask("ttl", key)))).filter(
      (ttl) => ttl < 0 || ttl > 120,
    );
  await soon(lasting).toEqual([]);
  [killed, worker].forEach(({ child }) => child.kill("SIGKILL"));
  expect((await server.keys()).length).toBeGreaterThan(4);
  expect(await lasting()).toEqual([]);
});

test.each(["SIGKILL", "SIGSTOP"])("a worker and a batch can be stopped after Redis got %s", async (signal) => {
  const server = await startRedis();
  const workers = [await startWorkerOn(server.url), await startWorkerOn(server.url)];
  const batch = start(process.execPath, [BIN, "batch", write("one.jsonl", endless), "--redis", server.url]);
  await soon(() => server.ask("llen", "bull:netpde:active")).toBe(1);
  server.child.kill(signal);
  for (const { child } of [...workers, batch]) child.kill("SIGTERM");
  expect((await Promise.all([...workers, batch].map(({ ended }) => ended))).map(({ status }) => status)).toEqual([
    0, 0, 1,
  ]);
});
