import { solveBatchOnQueue, startWorker } from "netpde/queue";
import { beforeAll, expect, test } from "vitest";
import { expectedOf, loadCase, netpde } from "../support/files.js";
import { expectNear, range, valuesOf } from "../support/numbers.js";
import { collect, endless, rod, rodOptimum, slowRod } from "./items.js";
import { servers } from "./servers.js";
import { solveBatch } from "netpde/batch";

const { startRedis, startWorkerOn, write } = servers();
let server, redis;

const workerProcess = (queue) => startWorkerOn(redis, queue);
const activeJobs = (queue) => server.ask("llen", `bull:${queue}:active`);

beforeAll(async () => {
  server = await startRedis();
  redis = server.url;
});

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

test("a key that is undefined means what it does on threads", async () => {
  const worker = await startWorker({ redis, workers: 1 });
  const source = {
    problem: { ...rod, upper: 0.1 },
    variations: [{ upper: undefined }, { beta: undefined }, { target: undefined }],
  };
  for (const batch of [solveBatch(source), solveBatchOnQueue(source, { redis })])
    expectNear(
      (await collect(batch)).map(({ result }) => valuesOf(result)),
      [0.5, 0.1, 0],
      1e-12,
    );
  await worker.close();
});

test.each([
  [["--queue", "a:b"], "", /queue: .*colon/],
  [["--queue", ""], "", /queue: /],
  [[], "/99", /no database 99/],
  [[], "/first", /database's number/],
])("%j with the database %j is refused", async (flags, database, words) => {
  for (const command of [["worker"], ["batch", write("in.jsonl", rod)]])
    expect(await netpde([...command, "--redis", redis + database, ...flags])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(words),
    });
});

test("small items travel in chunks, in which a bad one fails alone and select holds", async () => {
  const worker = await startWorker({ redis, queue: "chunks", workers: 1 });
  const variations = range(5000).map((i) => ({ beta: i % 500 === 499 ? -1 : i, target: 2 }));
  let jobs = 0;
  const count = setInterval(() => server.ask("get", "bull:chunks:id").then((id) => (jobs = Math.max(jobs, id))), 20);
  const options = { redis, queue: "chunks", select: ["controls", "state"] };
  const items = await collect(solveBatchOnQueue({ problem: { ...rod, mesh: { intervals: 2 } }, variations }, options));
  clearInterval(count);
  await worker.close();
  items.forEach(({ result, error }, i) => {
    if (i % 500 === 499) return expect(error.path).toBe("beta");
    expect(Object.keys(result)).toEqual(["kind", "status", "warnings", "controls", "state"]);
    expectNear([...valuesOf(result), ...result.state], Array(4).fill(rodOptimum(variations[i])), 1e-10);
  });
  expect(jobs).toBeGreaterThan(0);
  expect(jobs).toBeLessThan(2500);
});
