// What the commands share: arguments, messages and exit statuses.
import { type ParseArgsConfig, parseArgs } from "node:util";
import { NetpdeError, messageOf, show } from "../common/errors.js";
import { inFile } from "../common/file-errors.js";
import { fileError } from "../documents/disk.js";
import type { Status } from "../problem/types.js";

export const EXIT = { solved: 0, unsolved: 1, badInput: 2 } as const;

export function exitFor(status: Status): number {
  return status === "optimal" || status === "local" ? EXIT.solved : EXIT.unsolved;
}

/** Users' text must not start a line, steer the terminal or turn the writing round. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, (mark) => (mark === "\n" ? "\\n" : "\ufffd"));
}

/** Each of `more` is a line of its own. */
export function say(message: string, ...more: string[]): void {
  process.stderr.write(`netpde: ${[message, ...more].map(printable).join("\n")}\n`);
}

export function warn(warning: string): void {
  say(`warning: ${warning}`);
}

export function usageError(message: string): NetpdeError {
  return new NetpdeError("invalid-input", message);
}

type Options = NonNullable<ParseArgsConfig["options"]>;
type Values<Flags extends Options> = ReturnType<typeof parseArgs<{ options: Flags }>>["values"];

/** `file` says what the command's one plain argument is, if it has one. */
export function readArguments<const Flags extends Options>(
  args: string[],
  options: Flags,
  file?: string,
): { flags: Values<Flags>; path: string } {
  let parsed;
  try {
    parsed = parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw usageError(`${messageOf(error).split(". ")[0]}. See netpde --help.`);
  }
  if (parsed.positionals.length !== (file === undefined ? 0 : 1))
    throw usageError(`Give ${file === undefined ? "no file" : `one ${file}`}. See netpde --help.`);
  return { flags: parsed.values, path: parsed.positionals[0] };
}

export function numberFlag(name: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (text.trim() === "" || Number.isNaN(Number(text)))
    throw usageError(`--${name} must be a number, but is ${show(text)}.`);
  return Number(text);
}

export async function onFile<Value>(path: string, action: () => Value | Promise<Value>): Promise<Value> {
  return inFile(path, async () => {
    try {
      return await action();
    } catch (error) {
      throw fileError(error);
    }
  });
}

/** A signal for the first Ctrl-C or termination request. A second one ends the process as usual. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  const interrupt = (): void => {
    process.off("SIGINT", interrupt).off("SIGTERM", interrupt);
    controller.abort();
  };
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  return controller.signal;
}

export async function loadQueue<Module>(load: () => Promise<Module>): Promise<Module> {
  try {
    return await load();
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.endsWith("MODULE_NOT_FOUND")) throw error;
    throw usageError("A queue needs two more packages. Run: npm install bullmq ioredis");
  }
}
