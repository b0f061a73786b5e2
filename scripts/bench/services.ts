// A service on a pool, and a queue on Redis. Both run on this machine.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { type Server, createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import type { EveryProblem } from "netpde";
import { type ResultMember, createPool } from "netpde/batch";
import { solveBatchOnQueue, startWorker } from "netpde/queue";
import { loadCase, monteCarlo } from "../experiments/problems.js";
import { duration, inTurn, rounded, table, timed, times, whole } from "../measure.js";

const REQUESTS = 800;

async function listening(server: Server): Promise<number> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return (server.address() as AddressInfo).port;
}

/** The CPU time is that of the whole process, with the workers and the client. */
export async function service(): Promise<string> {
  const pool = createPool({ workers: 2 });
  const server = createServer((request, response) => {
    void json(request)
      .then((problem) => pool.solve(problem as EveryProblem))
      .then((result) => response.end(JSON.stringify(result)));
  });
  const [url, body] = [
    `http://127.0.0.1:${String(await listening(server))}`,
    JSON.stringify(loadCase("l-shape-heat", "parabolic")),
  ];
  const load = async (clients: number): Promise<[cpu: number, perSecond: number]> => {
    const client = async (): Promise<void> => {
      for (let i = 0; i < REQUESTS / clients; i++) await (await fetch(url, { method: "POST", body })).text();
    };
    const before = process.cpuUsage();
    const { ms } = await timed(() => Promise.all(Array.from({ length: clients }, client)));
    const { user, system } = process.cpuUsage(before);
    return [(user + system) / 1000 / REQUESTS, (1000 * REQUESTS) / ms];
  };
  const [, one, many] = await inTurn([16, 1, 16], load);
  server.close().closeAllConnections();
  await pool.close();
  return table(
    ["Requests at a time", "Answers each second", "CPU time for each", "Over one at a time"],
    [one, many].map(([cpu, rate], i) => [["1", "16"][i], rounded(rate), duration(cpu), times(cpu / one[0])]),
  );
}

export async function queue(): Promise<string> {
  const probe = createServer();
  const port = String(await listening(probe));
  await once(probe.close(), "close");
  const server = spawn("redis-server", ["--bind", "127.0.0.1", "--port", port, "--save", ""]);
  await new Promise<void>((ready) =>
    server.stdout.on("data", (said) => String(said).includes("Ready to accept") && ready()),
  );
  const [redis, problem] = [`redis://127.0.0.1:${port}`, loadCase("l-shape-bounded", "elliptic")];
  const worker = await startWorker({ redis, workers: 2 });
  const runs: [number, ResultMember[]?, number?][] = [
    [100_000, ["objective"]],
    [100_000, ["objective", "controls"]],
    [20_000],
    [3000, ["objective"], 16],
  ];
  const rows = await inTurn(runs, async ([count, select, window]) => {
    const { ms } = await timed(async () => {
      for await (const { error } of solveBatchOnQueue(
        { problem, variations: monteCarlo(count) },
        { redis, select, window },
      ))
        if (error) throw error;
    });
    return [select?.join(", ") ?? "", window ? "One by one" : "In chunks", whole(count), rounded((1000 * count) / ms)];
  });
  await worker.close();
  server.kill();
  return table(["select", "Sent", "Items", "Items each second"], rows);
}
