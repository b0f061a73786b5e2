import { once } from "node:events";
import { createServer } from "node:net";
import { Redis } from "ioredis";
import { solveBatchOnQueue, startWorker } from "netpde/queue";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { BIN, expectedOf, loadCase, netpde, scratch, start } from "../support/files.js";
import { expectNear, range, valuesOf } from "../support/numbers.js";
import { collect, endless, rod, rodOptimum, slowRod } from "./items.js";

const { folder, write } = scratch();
const children = [];
let redis;

async function startUntil(command, args, words) {
  const started = start(command, args, { cwd: folder });
  children.push(started.child);
  await vi.waitFor(() => expect(started.output.stdout + started.output.stderr).toMatch(words), 60_000);
  return started;
}

async function startRedis() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const port = String(probe.address().port);
  await once(probe.close(), "close");
  const server = await startUntil(
    "redis-server",
    ["--bind", "127.0.0.1", "--port", port, "--save", ""],
    /Ready to accept/,
  );
  return { ...server, url: `redis://127.0.0.1:${port}` };
}

const workerProcess = (queue) =>
  startUntil(
    process.execPath,
    [BIN, "worker", "--redis", redis, "--queue", queue, "--workers", "1", "--stall-seconds", "2"],
    /waiting/,
  );

async function activeJobs(queue) {
  const client = new Redis(redis);
  return client.llen(`bull:${queue}:active`).finally(() => client.disconnect());
}

beforeAll(async () => {
  redis = (await startRedis()).url;
});
afterAll(() => children.forEach((child) => child.kill("SIGKILL")));

test("two worker processes finish every item once, although one is killed midway", async () => {
  const workers = [await workerProcess("killed"), await workerProcess("killed")];
  const variations = range(40).map((i) => ({ beta: i + 1 }));
  const onProgress = ({ completed }) => completed === 6 && setTimeout(() => workers[0].child.kill("SIGKILL"), 20);
  const items = await collect(
    solveBatchOnQueue({ problem: slowRod, variations }, { redis, queue: "killed", onProgress }),
  );
  expect(workers[0].child.signalCode).toBe("SIGKILL");
  expectNear(
    items.map(({ result }) => valuesOf(result)),
    variations.map(rodOptimum),
    1e-6,
  );
  workers[1].child.kill("SIGTERM");
  expect((await workers[1].ended).status).toBe(0);
});

test("a bad problem fails alone, and aborting frees the worker for the next batch", async () => {
  const [worker, controller] = [await startWorker({ redis, workers: 1 }), new AbortController()];
  const aborted = collect(solveBatchOnQueue([endless, endless], { redis, signal: controller.signal }));
  await expect.poll(() => activeJobs("netpde"), { timeout: 60_000 }).toBe(1);
  controller.abort();
  await expect(aborted).rejects.toMatchObject({ code: "aborted" });

  const problems = [{ ...rod, upper: Infinity }, { ...rod, beta: NaN }, loadCase("seven-arcs-buffers")];
  const items = await collect(solveBatchOnQueue(problems, { redis }));
  await worker.close();
  expectNear(valuesOf(items[0].result), [0.5], 1e-12);
  expect(items[1].error).toMatchObject({ code: "invalid-input", path: "beta" });
  expectNear(items[2].result.objective, expectedOf("seven-arcs-buffers").objective, 1e-5);
});

test("netpde batch uses the queue", async () => {
  await workerProcess("command");
  const { status, stdout } = await netpde(["batch", write("in.jsonl", rod), "--redis", redis, "--queue", "command"]);
  expect(status).toBe(0);
  expectNear(valuesOf(JSON.parse(stdout).result), [0.5], 1e-12);
});

test("a server that has stopped is a typed error", async () => {
  const { child, ended, url } = await startRedis();
  child.kill("SIGKILL");
  await ended;
  await expect(collect(solveBatchOnQueue([rod], { redis: url }))).rejects.toMatchObject({ code: "worker" });
});
