// Files that users saved must open in every later release. A folder of test/saved holds one format version, and is
// never edited: add to it, or add a folder.
import { readdirSync } from "node:fs";
import { simulate, solve } from "netpde";
import { readProblem, readResult } from "netpde/node";
import { expect, test } from "vitest";
import { casesIn, readJson } from "./support/files.js";
import { expectNear } from "./support/numbers.js";

const files = readdirSync("test/saved").flatMap((version) => casesIn(`test/saved/${version}`));

test.each(files)("$path and its result open whole, and still mean the same", async ({ path }) => {
  const resultPath = path.replace(/json$/, "result.json");
  const [problem, saved] = [await readProblem(path, { onWarning: () => undefined }), await readResult(resultPath)];
  expect(saved).toMatchObject(readJson(resultPath));
  expectNear((await simulate(problem, saved.controls ?? saved)).objective, saved.objective, 1e-10);
  const result = await solve(problem);
  expectNear(result.objective, saved.objective, 1e-4);
  expect(Object.keys(result.toJSON())).toEqual(expect.arrayContaining(Object.keys(saved)));
});
