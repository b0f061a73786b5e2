// How readers tell of trouble.
import { NetpdeError } from "./errors.js";

export function badFile(message: string, line?: number): NetpdeError {
  return new NetpdeError("invalid-file", line === undefined ? message : `line ${String(line)}: ${message}`, { line });
}

/** Puts a file's name before the messages of errors that arise from it. */
export async function inFile<Value>(name: string, read: () => Value | Promise<Value>): Promise<Value> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof NetpdeError) || error.message.startsWith(`${name}: `)) throw error;
    throw new NetpdeError(error.code, `${name}: ${error.message}`, error);
  }
}

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) line++;
  return line;
}

/** Says each thing once, with how often it happened and where first. */
export class Warnings {
  readonly #seen = new Map<string, { count: number; first?: string }>();

  /** `where` is a line, or words such as an id. */
  add(message: string, where?: number | string): void {
    const known = this.#seen.get(message);
    if (known) known.count++;
    else this.#seen.set(message, { count: 1, first: typeof where === "number" ? `line ${String(where)}` : where });
  }

  list(): string[] {
    return [...this.#seen].map(([message, { count, first }]) => {
      if (first === undefined) return message;
      return `${message} (${count > 1 ? `${String(count)} times, first ` : ""}${first})`;
    });
  }
}
