// How a kind reads the files that its problems name.
import type * as z from "../problem/zod.js";
import { type Warnings, inFile } from "../common/file-errors.js";
import { isObject } from "../common/objects.js";
import type { FileContents } from "../formats/text/options.js";
import type { Json } from "./kind.js";

export type Opener = (path: string) => FileContents | Promise<FileContents>;

/** Opens the files of one problem, and gathers their warnings. */
export class Reading {
  readonly warnings: string[] = [];

  constructor(readonly open: Opener) {}

  /** Errors and warnings get the file's name in front. */
  async parse<Parsed extends { warnings: string[] }>(
    file: string,
    parse: (contents: FileContents) => Parsed,
  ): Promise<Parsed> {
    const parsed = await inFile(file, async () => parse(await this.open(file)));
    for (const warning of parsed.warnings) this.warnings.push(`${file}: ${warning}`);
    return parsed;
  }
}

/** A misspelt `file` counts too, so that the file's schema reports it. */
export function meansFile(value: unknown): boolean {
  return isObject(value) && Object.keys(value).some((key) => key.trim().toLowerCase() === "file");
}

export interface Files<Problem> {
  /** That of a problem file, which may name files where a program gives their contents. */
  schema(): z.ZodMiniType;
  /** Replaces each `file` by that file's contents. */
  resolve(json: Json, reading: Reading): Promise<Json>;
  /** The edges or arcs whose ends no reader has looked at. `json` is the problem before it was resolved. */
  links(problem: Problem, json: Json): readonly unknown[];
  /** A plan for `simulate` from a table. */
  readPlan?(problem: Problem, text: string, warnings: Warnings): unknown;
}

export interface NamedFile {
  /** The path of the file, relative to the problem file. */
  file: string;
}

/** `Whole`, where each key of `Named` may also be what that says. */
export type With<Whole, Named> = { [Key in keyof Whole]: Whole[Key] | (Key extends keyof Named ? Named[Key] : never) };
