import Ajv from "ajv";
import { expect, test } from "vitest";
import { casesIn, loadCase, readJson } from "../support/files.js";

const accepts = new Ajv({ strict: false }).compile(readJson("dist/schema.json"));

test.each(["test/cases", "examples", "test/saved/1"].flatMap(casesIn))("the schema accepts $path", ({ problem }) => {
  expect(accepts(problem) || accepts.errors).toBe(true);
});

test.each([
  { beta: -1 },
  { bta: 1 },
  { version: 2 },
  { mesh: { intervals: 0.5 } },
  { target: true },
  { upper: "1" },
  { graph: { edges: [{ from: 1 }] } },
  { graph: { file: "a.csv", snapp: 1 } },
  { steps: 3 },
])("the schema refuses %j", (change) => expect(accepts({ ...loadCase("star"), ...change })).toBe(false));
