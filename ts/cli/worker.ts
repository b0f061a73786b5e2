import { once } from "node:events";
import { EXIT, interruption, loadQueue, numberFlag, readArguments, say, usageError } from "./terminal.js";

export async function run(args: string[]): Promise<number> {
  const text = { type: "string" } as const;
  const { flags } = readArguments(args, { redis: text, queue: text, workers: text, "stall-seconds": text });
  if (flags.redis === undefined) throw usageError("Give the queue's server, such as --redis redis://127.0.0.1:6379.");
  const { startWorker } = await loadQueue(() => import("../queue/worker.js"));
  const [workers, stallSeconds] = [
    numberFlag("workers", flags.workers),
    numberFlag("stall-seconds", flags["stall-seconds"]),
  ];
  const worker = await startWorker({ redis: flags.redis, queue: flags.queue, workers, stallSeconds });
  const signal = interruption();
  say("waiting for work");
  await once(signal, "abort");
  await worker.close();
  return EXIT.solved;
}
