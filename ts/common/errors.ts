/** The kind of a failure. */
export type ErrorCode =
  /** A problem, a decision or an option is wrong. */
  | "invalid-input"
  /** A file cannot be read or understood. */
  | "invalid-file"
  /** The input is past one of the documented limits. */
  | "limit"
  | "out-of-memory"
  /** The numbers overflow double precision. */
  | "numerical"
  /** A prepared problem was used after `dispose()`. */
  | "disposed"
  | "aborted"
  /** A worker died, or a queue cannot be reached. */
  | "worker"
  /** The WebAssembly module cannot be loaded. */
  | "load"
  /** A fault of netpde's own. */
  | "internal";

export interface ErrorDetails {
  path?: string;
  line?: number;
  cause?: unknown;
}

/** Every failure that netpde reports. The next call works as if it had not happened. */
export class NetpdeError extends Error {
  /** Always `"NetpdeError"`. */
  override readonly name = "NetpdeError";
  /** The kind of the failure, for programs to tell apart. */
  readonly code: ErrorCode;
  /** The key at fault, such as `graph.edges[3].length`. */
  readonly path?: string;
  /** The line at fault in a file, from 1. */
  readonly line?: number;

  constructor(code: ErrorCode, message: string, { path, line, cause }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.path = path;
    this.line = line;
  }

  /** The error as a batch's output has it. */
  toJSON(): { code: ErrorCode; message: string; path?: string; line?: number } {
    return { code: this.code, message: this.message, path: this.path, line: this.line };
  }
}

export function invalid(path: string, complaint: string): NetpdeError {
  return new NetpdeError("invalid-input", `${path}: ${complaint}`, { path });
}

export function aborted(signal: AbortSignal): NetpdeError {
  return new NetpdeError("aborted", "The solve was aborted.", { cause: signal.reason });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function asNetpdeError(error: unknown): NetpdeError {
  return error instanceof NetpdeError ? error : new NetpdeError("internal", messageOf(error), { cause: error });
}

/** A user's value, short and on one line, for a message. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (Array.isArray(value)) return value.length === 0 ? "an empty list" : "a list";
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint") return `the BigInt ${String(value)}`;
  return typeof value === "object" && value !== null ? "an object" : String(value);
}
