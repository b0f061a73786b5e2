// Series as columns of tables.
import Ajv from "ajv";
import { parseProblem } from "netpde/formats";
import { expect, test } from "vitest";
import { netpde, readJson, scratch } from "../support/files.js";
import { well } from "../support/well.js";

const { write } = scratch();
const TABLE = "time;tariff;stage\n2;1,5;10\n4;2;20\n6;3;30\n8;4;40\n";
const [tariff, stage] = ["tariff", "stage"].map((column) => ({ file: "day.csv", column }));
const keysWith = (a, b) => ({
  ...{
    price: a,
    nominal: b,
    fixed: { river: b },
    lumped: { well: { source: a } },
    sourceSchedule: a,
    targetSchedule: b,
  },
  controls: [{ vertex: "well", kind: "flux", lower: a, upper: b }],
  sensors: [{ vertex: "well", target: b, weight: a }],
  stateBounds: [{ vertices: "all", upper: b }],
  constraints: [{ terms: { well: 1 }, lower: a }],
});
const read = (keys, table = TABLE) =>
  parseProblem(JSON.stringify({ ...well, ...keys }), { kind: "parabolic", open: () => table });

test("every series may be a column, as the JSON Schema says", async () => {
  expect(await read(keysWith(tariff, stage))).toEqual({
    problem: { ...well, ...keysWith([1.5, 2, 3, 4], [10, 20, 30, 40]) },
    warnings: [],
  });
  expect(
    new Ajv({ strict: false }).validate(readJson("dist/schema.json"), { ...well, ...keysWith(tariff, stage) }),
  ).toBe(true);
});

test("an interpolation is said, and a column that is too short is refused", async () => {
  const { problem, warnings } = await read({ price: { file: "day.csv" } }, "time,price\n0,0\n8,8\n");
  expect([problem.price, warnings]).toEqual([[2, 4, 6, 8], [expect.stringMatching(/^day.csv: .*interpolated/)]]);
  await expect(read({ price: { file: "day.csv" } }, "price\n1\n2\n")).rejects.toThrow("has 2 readings, but needs 4");
  await expect(read({ price: { ...tariff, colum: 1 } })).rejects.toMatchObject({ path: "price.colum" });
});

test("a line of a batch may name one", async () => {
  write("day.csv", TABLE);
  const { stdout } = await netpde([
    "batch",
    write("lines.jsonl", JSON.stringify({ nominal: stage })),
    "--problem",
    write("well.json", well),
  ]);
  expect(JSON.parse(stdout).result.controls[0].values.map(Math.round)).toEqual([10, 20, 30, 40]);
});
