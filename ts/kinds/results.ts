import { type NetpdeError, invalid } from "../common/errors.js";
import { isObject } from "../common/objects.js";
import type { Json } from "./kind.js";

export const notAResult = (): NetpdeError =>
  invalid("result", "must be what solve or simulate returned. Did you leave out an await?");

/** It may come from a file. */
export function checkResult(result: unknown): asserts result is Json {
  if (!isObject(result) || typeof result.kind !== "string" || typeof result.objective !== "number") throw notAResult();
}
