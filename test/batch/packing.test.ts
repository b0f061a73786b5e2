// How results cross between threads.
import fc from "fast-check";
import { solveBatch } from "netpde/batch";
import { expect, test } from "vitest";
import { copyOf } from "../../ts/batch/copy.js";
import { differenceOf, patched } from "../../ts/batch/difference.js";
import { TapeWriter, readTape } from "../../ts/batch/tape.js";
import { inProcess } from "../support/files.js";
import { expectNear, range, valuesOf } from "../support/numbers.js";
import { collect, rod, rodOptimum } from "./items.js";

const key = fc.constantFrom("a", "b", "7", "", "__proto__", "constructor");
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(0, -0, NaN, Infinity, null, undefined, true, "a", "0"),
    fc.double(),
    fc.float64Array({ maxLength: 300, size: "max" }),
    fc.uint32Array(),
    fc.array(tie("value"), { maxLength: 3 }),
    fc.array(fc.tuple(key, tie("value")), { maxLength: 3 }).map(Object.fromEntries),
  ),
}));
const seeded = { seed: 22, numRuns: 1000 };

test("a tape and a copy give what structuredClone does", () => {
  fc.assert(
    fc.property(fc.array(value), (values) => {
      const writer = new TapeWriter();
      for (const own of values) writer.write(own);
      expect(readTape(structuredClone(writer.tape()))).toEqual(values);
      expect(copyOf(values)).toEqual(values);
    }),
    seeded,
  );
});

test("a difference turns the old value into the new, and leaves the old alone", () => {
  fc.assert(
    fc.property(value, value, value, (a, b, c) => {
      const [old, now] = [
        { kept: c, inner: { a } },
        { kept: structuredClone(c), inner: { a: b } },
      ];
      const made = patched(old, structuredClone(differenceOf(old, now)));
      expect([made, old]).toEqual([now, { kept: c, inner: { a } }]);
    }),
    seeded,
  );
});

test.each([undefined, ["controls"]])(
  "a long run of any keys from one refilled object, with select %j",
  async (select) => {
    const wanted = range(6000).map((i) => ({ target: 1 + (i % 11), beta: 1 + (i % 7), upper: 1 + (i % 3) }));
    function* variations() {
      const refilled = { controls: [{ vertex: 0 }], target: [0, 0] };
      for (const { target, ...own } of wanted) {
        Object.assign(refilled.controls[0], own);
        refilled.target.fill(target);
        yield refilled;
      }
    }
    const items = await collect(
      solveBatch({ problem: { ...rod, mesh: { intervals: 2 } }, variations: variations() }, { workers: 2, select }),
    );
    expectNear(
      items.map(({ result }) => valuesOf(result)),
      wanted.map(rodOptimum),
      1e-10,
    );
    expect(Object.keys(items[5999].result).includes("objective")).toBe(select === undefined);
  },
);

test("after a fault while unpacking, the worker is replaced and no result names another's vertex", async () => {
  const outcome = await inProcess(`
    import { solveBatch } from "netpde/batch";
    let [workers, replies] = [0, 0];
    process.on("worker", (worker) => {
      workers++;
      // The third reply, which brings a new graph, names a kind that does not exist.
      worker.prependListener("message", ({ value }) => {
        if (value?.values && ++replies === 3) value.values[value.values.indexOf("elliptic")] = "broken";
      });
    });
    const rodAt = (id) => ({ ...${JSON.stringify(rod)}, graph: { edges: [{ from: id, to: "end" }] }, controls: [id] });
    const said = [];
    for await (const { index, result, error } of solveBatch([..."aabbbc"].map(rodAt), { workers: 1 }))
      said[index] = error?.code ?? result.controls[0].vertex + result.graph.vertices[0].id;
    console.log(JSON.stringify({ workers, said }));`);
  expect(outcome).toEqual({ workers: 2, said: ["aa", "aa", "worker", "bb", "bb", "cc"] });
});
