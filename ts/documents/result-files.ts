// Results on disk, at any size that can be solved.
import { stat } from "node:fs/promises";
import { extname } from "node:path";
import { kindOfResult } from "../api/kinds.js";
import type { EverySimulation } from "../api/types.js";
import { messageOf } from "../common/errors.js";
import { badFile } from "../common/file-errors.js";
import { LIMITS, checkLimit } from "../common/limits.js";
import type { Controlled } from "../kinds/control/results.js";
import type { Id } from "../problem/types.js";
import { csvOf } from "./csv.js";
import { chunksOf, fileError, readBytes } from "./disk.js";
import { toGeoJson } from "./geojson.js";
import { jsonChunks } from "./json-chunks.js";
import { parseJsonFile } from "./problems.js";

/** A larger file is parsed as it streams by. */
const READ_AT_ONCE = 100_000_000;

export function* jsonLine(value: unknown): Generator<string> {
  yield* jsonChunks(value);
  yield "\n";
}

/** It tells spreadsheets that a file with these ids is UTF-8, where that matters. */
export function byteOrderMark(ids: readonly Id[]): string[] {
  return ids.some((id) => /\P{ASCII}/u.test(String(id))) ? ["\ufeff"] : [];
}

function* spreadsheet(result: EverySimulation): Generator<string> {
  const { ids, rows } = kindOfResult(result).summary.spreadsheet(result);
  yield* byteOrderMark(ids);
  yield* csvOf(rows);
}

type Writer = (result: EverySimulation) => Iterable<string>;

const WRITERS = new Map<string, Writer>([
  [".json", jsonLine],
  [".csv", spreadsheet],
  [".geojson", (result) => jsonLine(toGeoJson(result as Controlled))],
]);

export function writerFor(path: string): Writer | undefined {
  return WRITERS.get(extname(path).toLowerCase());
}

async function parseStreaming(path: string): Promise<unknown> {
  const { JSONParser } = await import("@streamparser/json");
  const parser = new JSONParser({ paths: ["$"] });
  let root: unknown;
  parser.onValue = ({ value }) => (root = value);
  for await (const chunk of chunksOf(path)) {
    try {
      parser.write(chunk);
    } catch (error) {
      throw badFile(`This is not valid JSON in UTF-8: ${messageOf(error)}`);
    }
  }
  if (root === undefined) throw badFile("The file ends in the middle of its JSON. It was cut short.");
  return root;
}

/** A file that may be as large as a result. */
export async function readJsonFile(path: string): Promise<unknown> {
  try {
    const { size } = await stat(path);
    checkLimit("file", size, LIMITS.resultBytes, "bytes", "No result of netpde is that large.");
    return size > READ_AT_ONCE ? await parseStreaming(path) : parseJsonFile(await readBytes(path));
  } catch (cause) {
    throw fileError(cause);
  }
}
