// A queue under Redis's access control lists.
import { solveBatchOnQueue } from "netpde/queue";
import { expect, test } from "vitest";
import { netpde } from "../support/files.js";
import { expectNear, valuesOf } from "../support/numbers.js";
import { collect, endless, rod } from "./items.js";
import { servers } from "./servers.js";

const { startRedis, startWorkerOn, write } = servers();

async function userWith(rules) {
  const server = await startRedis();
  await server.ask("acl", "setuser", "planner", "on", ">secret", "resetchannels", ...rules.split(" "));
  return { server, redis: server.url.replace("//", "//planner:secret@") };
}

test.each(["~* +@all", "~* &* +@all -info", "~bull:* ~netpde:* +@all -@dangerous"])(
  "%s is enough, and an aborted batch leaves no keys",
  async (rules) => {
    const [{ server, redis }, controller] = [await userWith(rules), new AbortController()];
    const worker = await startWorkerOn(redis);
    const batch = solveBatchOnQueue([rod, endless, endless], { redis, signal: controller.signal });
    expectNear(valuesOf((await batch.next()).value.result), [0.5], 1e-12);
    await expect.poll(() => server.ask("llen", "bull:netpde:wait"), { timeout: 60_000 }).toBe(1);
    // Nobody asks for the next result, and it still cleans up.
    controller.abort();
    await expect.poll(server.keys, { timeout: 60_000 }).toEqual([]);
    await expect(batch.next()).rejects.toMatchObject({ code: "aborted" });

    expect((await collect(solveBatchOnQueue([rod], { redis })))[0].result.status).toBe("optimal");
    worker.child.kill("SIGTERM");
    expect(await worker.ended).toMatchObject({ status: 0, stderr: "netpde: waiting for work\n" });
  },
);

test.each(["~other:* +@all", "~bull:* +@all", "~* +@all -@scripting", "~* +@all -@blocking", "~* -@all"])(
  "%s is refused with advice, and the process ends",
  async (rules) => {
    const { server, redis } = await userWith(rules);
    for (const command of [["worker"], ["batch", write("in.jsonl", rod)]])
      expect(await netpde([...command, "--redis", redis])).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/^netpde: Redis refuses the queue: .* Give the user .*\n$/),
      });
    await expect(collect(solveBatchOnQueue([rod], { redis }))).rejects.toMatchObject({ code: "worker" });
    await expect.poll(async () => (await server.ask("client", "list")).includes("user=planner")).toBe(false);
  },
);
