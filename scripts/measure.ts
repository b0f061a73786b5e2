// Timing and tables, for the benchmark and the papers' experiments.
import { cpus } from "node:os";

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value) / values.length;

export async function timed<Value>(action: () => Value | Promise<Value>): Promise<{ value: Value; ms: number }> {
  const began = performance.now();
  const value = await action();
  return { value, ms: performance.now() - began };
}

/**
 * The mean time of at least three runs, after a warm-up. Each phase goes on for `seconds`. A median would hide the
 * garbage collections that small results cause only now and then.
 */
export async function warmMs(action: () => unknown, seconds = 1): Promise<number> {
  const runs = async (least: number): Promise<number[]> => {
    const [times, end] = [[] as number[], performance.now() + 1000 * seconds];
    while (times.length < least || performance.now() < end) times.push((await timed(action)).ms);
    return times;
  };
  await runs(1);
  return mean(await runs(3));
}

/** The floor for any solve that returns so many numbers. */
export const fillMs = (length: number): Promise<number> => warmMs(() => new Float64Array(length).fill(1), 0.5);

export function rounded(value: number, digits = 3): string {
  return value.toLocaleString("en", { maximumSignificantDigits: digits });
}

export const whole = (value: number): string => value.toLocaleString("en");
export const duration = (ms: number): string => (ms < 1000 ? `${rounded(ms)} ms` : `${rounded(ms / 1000)} s`);
export const times = (ratio: number): string => `${rounded(ratio)}×`;

export function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  return [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

export const hardware = (): string => `${String(cpus().length)} cores of ${cpus()[0].model}, Node ${process.version}`;

/** `Promise.all` would let the measurements overlap. */
export async function inTurn<Item, Value>(
  items: readonly Item[],
  action: (item: Item, index: number) => Promise<Value>,
): Promise<Value[]> {
  const values: Value[] = [];
  for (const [index, item] of items.entries()) values.push(await action(item, index));
  return values;
}
