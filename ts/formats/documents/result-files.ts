// Results on disk, at any size that can be solved.
import { stat } from "node:fs/promises";
import { extname } from "node:path";
import type { Result, SavedResult } from "../../api/functions.js";
import { messageOf } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { checkResult } from "../../results/check.js";
import { badFile } from "../text/report.js";
import { chunksOf, fileError, readBytes } from "./disk.js";
import { jsonChunks } from "./json-chunks.js";
import { asResult, parseResult } from "./problems.js";
import { csvChunks, toGeoJson } from "./writers.js";

/** A larger file is parsed as it streams by. */
const READ_AT_ONCE = 100_000_000;

export function* jsonLine(value: unknown): Generator<string> {
  yield* jsonChunks(value);
  yield "\n";
}

function* spreadsheet(result: Result): Generator<string> {
  checkResult(result, "supply", "state");
  const ids = result.kind === "supply" ? result.arcs.map(({ arc }) => arc) : result.graph.vertices?.map(({ id }) => id);
  // The byte-order mark tells spreadsheets that this is UTF-8.
  if (ids?.some((id) => /\P{ASCII}/u.test(String(id)))) yield "\ufeff";
  yield* csvChunks(result);
}

const WRITERS = new Map<string, (result: Result) => Iterable<string>>([
  [".json", jsonLine],
  [".csv", spreadsheet],
  [".geojson", (result) => jsonLine(toGeoJson(result as Result<"elliptic">))],
]);

export function writerFor(path: string): ((result: Result) => Iterable<string>) | undefined {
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

export async function readResultFile(path: string): Promise<SavedResult> {
  try {
    const { size } = await stat(path);
    checkLimit("file", size, LIMITS.resultBytes, "bytes", "No result of netpde is that large.");
    return size > READ_AT_ONCE ? asResult(await parseStreaming(path)) : parseResult(await readBytes(path));
  } catch (cause) {
    throw fileError(cause);
  }
}
