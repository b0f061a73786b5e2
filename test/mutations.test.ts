// Whatever comes in, only a result or a typed error comes back.
import fc from "fast-check";
import { NetpdeError, gradient, inspect, simulate, solve } from "netpde";
import { parseArcs, parseGraph, parseProblem, parseResult } from "netpde/formats";
import { expect, test } from "vitest";
import { SAMPLES } from "./formats/samples.js";
import { casesIn, loadCase } from "./support/files.js";
import { randomDiffusion, randomRouting, randomSupply } from "./support/random.js";

const settings = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 400) };
const NUMBERS = [NaN, Infinity, -Infinity, 0, -0, -1, 1, 2, 0.5, 1e-9, 1e9, 1e-300, 1e300, 5e-324, 2 ** 32, 2 ** 53];
const ODD = [...NUMBERS, null, undefined, true, "", "0", "__proto__", "constructor", "exact", "x/0", [], [[]], {}];
const WORDS = [...ODD.map(String), ...',;"\n\t #%<>[]{}&\\\0é', "1e999", "99999999999"];

/** Whether the input was accepted. */
async function onlyTypedErrors(action) {
  let accepted = false;
  try {
    await action();
    accepted = true;
  } catch (error) {
    if (!(error instanceof NetpdeError) || error.code === "internal") throw error;
  }
  expect(Object.keys(Object.prototype)).toEqual([]);
  return accepted;
}

function mutatedText(text) {
  const edit = fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom(...WORDS));
  const edited = fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) => {
    const tokens = text.match(/[\w.-]+|[^]/g);
    for (const [at, removed, word] of edits) tokens.splice(at % tokens.length, removed, word);
    return tokens.join("");
  });
  return fc.oneof(
    { arbitrary: edited, weight: 9 },
    { arbitrary: fc.nat(text.length).map((end) => text.slice(0, end)), weight: 1 },
  );
}

function mutatedValue(value) {
  const edit = fc.tuple(fc.nat(), fc.oneof(fc.constantFrom(...NUMBERS), fc.constantFrom(...ODD)));
  const places = (inner) =>
    inner && typeof inner === "object"
      ? Object.keys(inner).flatMap((key) => [[inner, key], ...places(inner[key])])
      : [];
  return fc.array(edit, { minLength: 1, maxLength: 2 }).map((edits) => {
    const copy = structuredClone(value);
    for (const [at, odd] of edits) {
      const all = places(copy);
      const [holder, key] = all[at % all.length];
      holder[key] = structuredClone(odd);
    }
    return copy;
  });
}

/** The numbers that a result of its kind is solved for. */
function answerOf(result) {
  if (result.kind !== "supply") return result.state;
  if (result.model === "planned")
    return result.arcs.flatMap(({ sent, started, queue }) => [sent, started, queue].flat());
  return result.routing.flatMap(({ values }) => values);
}

async function expectSoundResult(problem) {
  const result = await solve(problem);
  expect(Number.isFinite(result.objective)).toBe(true);
  expect(answerOf(result).every(Number.isFinite)).toBe(true);
  expect(parseResult(JSON.stringify(result)).status).toBe(result.status);
}

/** Some mutations are harmless. Unless `least` of them are accepted, refusing every input would pass. */
async function holds(inputs, action, least = 1) {
  let accepted = 0;
  const property = fc.asyncProperty(inputs, async (input) => {
    accepted += Number(await onlyTypedErrors(() => action(input)));
  });
  await fc.assert(property, settings);
  expect(accepted).toBeGreaterThanOrEqual(least);
}

test.each(Object.entries(SAMPLES))("mutations of %s", async (name, { text, options }) => {
  const check = async (contents) => {
    const { graph } = parseGraph(contents, { name, ...options });
    expect(inspect(graph).minLength).toBeGreaterThan(0);
    await expectSoundResult({
      kind: "elliptic",
      graph,
      controls: [graph.edges[0].from],
      reaction: 1,
      target: 1,
      beta: 1,
    });
  };
  await holds(mutatedText(text), check);
  if (name.endsWith("json")) await holds(mutatedValue(JSON.parse(text)), (json) => check(JSON.stringify(json)));
});

test("mutations of an arc table", () =>
  holds(mutatedText("id,from,to,capacity,buffer\na,1,2,3,\nb,1,3,2.5,4\n"), (text) =>
    expectSoundResult({ ...loadCase("seven-arcs"), inflow: { 1: 1 }, network: parseArcs(text).network }),
  ));

test("mutations of a problem file", () => holds(mutatedText(JSON.stringify(loadCase("star"))), parseProblem));
test("arbitrary bytes", () => holds(fc.uint8Array({ maxLength: 200 }), parseGraph, 0));

const limited = (problem, method) => ({
  ...problem,
  solver: { ...problem.solver, method, maxIterations: 30, timeLimit: 2 },
});
const saved = casesIn("test/saved/1").filter(({ problem }) => !problem.graph?.file && !problem.network?.file);

test.each([
  ["elliptic", limited(randomDiffusion(1), "auto")],
  ["exact", limited(loadCase("tangle-exact"), "auto")],
  ["parabolic", limited(randomDiffusion(2, "parabolic"), "auto")],
  ["minres", limited(randomDiffusion(3), "minres")],
  ["gmres", limited(randomDiffusion(4, "parabolic"), "gmres")],
  ["adjoint", limited(loadCase("seven-arcs-maintenance"), "adjoint")],
  ["steepest", limited(randomSupply(5), "steepest")],
  ["mip", limited({ ...loadCase("seven-arcs-buffers"), horizon: 6, steps: 6 }, "mip")],
  ...saved.map(({ name, problem }) => [name, limited(problem, problem.solver?.method)]),
])("mutations of the problem %s", (_, problem) => holds(mutatedValue(problem), expectSoundResult));

test("mutations of decisions and controls", async () => {
  const [supply, heat] = [randomSupply(6), randomDiffusion(2, "parabolic")];
  const decisions = { routing: randomRouting(6, supply).map(({ arc, values }) => ({ arc, values: values[0] })) };
  await holds(mutatedValue(decisions), (given) => Promise.all([simulate(supply, given), gradient(supply, given)]));
  await holds(mutatedValue((await solve(heat)).controls), (given) =>
    Promise.all([simulate(heat, given), gradient(heat, given)]),
  );
});
