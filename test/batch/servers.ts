// Redis servers and workers of a test file's own, which end with it.
import { once } from "node:events";
import { createServer } from "node:net";
import { Redis } from "ioredis";
import { afterAll, expect, vi } from "vitest";
import { BIN, scratch, start } from "../support/files.js";

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

export function servers() {
  const [files, children] = [scratch(), []];
  afterAll(() => children.forEach((child) => child.kill("SIGKILL")));

  async function startUntil(command, args, words) {
    const started = start(command, args, { cwd: files.folder });
    children.push(started.child);
    await vi.waitFor(() => expect(started.output.stdout + started.output.stderr).toMatch(words), 60_000);
    return started;
  }

  async function startRedis(flags = [], given = undefined) {
    const port = given ?? (await freePort());
    const args = ["--bind", "127.0.0.1", "--port", String(port), "--save", "", ...flags];
    const [server, url] = [await startUntil("redis-server", args, /Ready to accept/), `redis://127.0.0.1:${port}`];
    const ask = (...command) => {
      const client = new Redis(url);
      return client.call(...command).finally(() => client.disconnect());
    };
    const kill = () => server.child.kill("SIGKILL") && server.ended;
    // A running worker keeps one key of its own, which lasts for its stallSeconds.
    const keys = async () => (await ask("keys", "*")).filter((key) => !key.endsWith(":stalled-check"));
    return { ...server, url, ask, keys, kill, again: () => startRedis(flags, port) };
  }

  const startWorkerOn = (url, queue = "netpde") =>
    startUntil(
      process.execPath,
      [BIN, "worker", "--redis", url, "--queue", queue, "--workers", "1", "--stall-seconds", "2"],
      /waiting/,
    );

  return { ...files, startUntil, startRedis, startWorkerOn };
}
