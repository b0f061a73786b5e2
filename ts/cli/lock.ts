// Keeps two runs from writing one file. Each run leaves its mark in a folder, and goes ahead only if it then finds no
// other living run's. A killed run's mark does not stand in the way, as a plain lock file would.
import { mkdirSync, readdirSync, rmSync, rmdirSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { usageError } from "./terminal.js";

/** A run touches its mark ten times as often. That is all that shows of one on another machine. */
const STALE_MS = 120_000;
const TRIES = 5;

const HOST = encodeURIComponent(hostname());

function isAlive(folder: string, mark: string): boolean {
  const touched = statSync(join(folder, mark), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (Date.now() - touched > STALE_MS) return false;
  const [pid, host] = mark.split("@");
  try {
    return host !== HOST || process.kill(Number(pid), 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

function attempt(action: () => void): void {
  try {
    action();
  } catch {
    // Another run has removed the folder, or still uses it.
  }
}

/** Returns what releases the lock. */
export async function lock(path: string): Promise<() => void> {
  const [folder, own] = [`${path}.lock`, `${String(process.pid)}@${HOST}`];
  const release = (): void => {
    rmSync(join(folder, own), { force: true });
    attempt(() => {
      rmdirSync(folder);
    });
  };
  for (let tries = 1; ; tries++) {
    let other: string | undefined = "";
    mkdirSync(folder, { recursive: true });
    try {
      writeFileSync(join(folder, own), "");
      const marks = readdirSync(folder).filter((mark) => mark !== own && /^\d+@/.test(mark));
      other = marks.find((mark) => isAlive(folder, mark));
      if (other === undefined) for (const mark of marks) rmSync(join(folder, mark), { force: true });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
    }
    if (other === undefined) break;
    release();
    if (tries === TRIES)
      throw usageError(`another batch (${other}) is writing this file. Wait for it, or give --out a new file.`);
    // Two runs that start together both step back.
    await sleep(100 * Math.random());
  }
  const timer = setInterval(attempt, STALE_MS / 10, () => {
    utimesSync(join(folder, own), new Date(), new Date());
  }).unref();
  return () => {
    clearInterval(timer);
    release();
  };
}
