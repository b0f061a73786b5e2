// The built playground in Chromium, used as a person would.
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { openPlayground, redrawn } from "../scripts/browser.js";
import { loadCase, netpde, readJson, scratch } from "./support/files.js";
import { expectNear } from "./support/numbers.js";

const { path, write } = scratch();
let playground, page;
const errors = [];
beforeAll(async () => {
  playground = await openPlayground();
  page = playground.page.on("pageerror", (error) => errors.push(error.message));
});
afterAll(async () => {
  await playground.close();
  expect(errors).toEqual([]);
});

const text = (id) => page.textContent(`#${id}`);
const picture = () => page.$eval("#map", (canvas) => canvas.toDataURL());
const shownProblem = async () => JSON.parse(await page.inputValue("#problem"));
const pick = (name) => redrawn(page, () => page.selectOption("#example", name));
const type = (id, value) => redrawn(page, () => page.fill(`#${id}`, value).then(() => page.press(`#${id}`, "Tab")));

function drop(...paths) {
  const files = paths.map((own) => [basename(own), [...readFileSync(own)]]);
  const dropAll = (given) => {
    const dataTransfer = new DataTransfer();
    for (const [name, bytes] of given) dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
  };
  return redrawn(page, () => page.evaluate(dropAll, files));
}

async function save(what) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(`#save-${what}`)]);
  await download.saveAs(path(download.suggestedFilename()));
  return path(download.suggestedFilename());
}

/** Returns the saved result. */
async function expectSameOnCommandLine() {
  expect(await text("message")).toBe("");
  const [problem, result] = [await save("problem"), readJson(await save("result"))];
  const theirs = JSON.parse((await netpde(["solve", problem, "--json"])).stdout);
  expect(result.status).toBe(theirs.status);
  expectNear(result.objective, theirs.objective, 1e-9);
  expect(result.warnings).toEqual(expect.arrayContaining(theirs.warnings));
  return result;
}

const examples = (...names) => names.map((name) => `examples/${name}`);
const line = {
  type: "Feature",
  properties: {},
  geometry: {
    type: "LineString",
    coordinates: [
      [7, 50],
      [7.01, 50.01],
    ],
  },
};

test.each([
  ["a table of edges", () => examples("fractures.csv"), { kind: "elliptic", reaction: 0.1, target: 1 }, "beta-value"],
  [
    "lines on a map",
    () => [write("a.geojson", { type: "FeatureCollection", features: [line] })],
    { kind: "elliptic" },
    "beta-value",
  ],
  ["a neuron", () => examples("dendrite.swc"), { kind: "parabolic", graph: { cable: { Ra: 100 } } }, "beta-value"],
  ["a water model", () => examples("town.inp"), { kind: "transport", stateBounds: [{ lower: 0.2 }] }, "beta-value"],
  [
    "a table of arcs",
    () => examples("bottling.csv"),
    { kind: "supply", objective: { kind: "throughput" } },
    "capacity-0-value",
  ],
  [
    "machines and orders",
    () => examples("orders.csv", "machines.csv"),
    { model: "planned", orders: { file: "orders.csv" } },
    "capacity-3-value",
  ],
])(
  "%s gets a starting problem that shows, and a change gives the command line's answer",
  async (_, files, shown, field) => {
    await drop(...files());
    expect(await shownProblem()).toMatchObject(shown);
    expect(await page.innerText("#made-up")).toMatch(/made up/);
    const before = await expectSameOnCommandLine();
    expect(["optimal", "local"]).toContain(before.status);
    await type(field, "3");
    expect((await expectSameOnCommandLine()).objective).not.toBe(before.objective);
  },
);

test.each([
  [["groundwater.json", "fractures.csv"], { source: 0.015 }],
  [["neuron.json", "dendrite.swc", "voltage.csv"], { upper: 0.05 }],
  [["chlorine.json", "town.inp"], { controls: ["Outlet"] }],
  [["week.json", "machines.csv", "orders.csv"], { objective: { kind: "cost", holding: 0.01, backlog: 0.6 } }],
  [["bottling.json", "bottling.csv"], { horizon: 40 }],
])("%s is solved as it is given, and again after an edit", async (names, changes) => {
  await drop(...examples(...names));
  const { objective } = JSON.parse((await netpde(["solve", `examples/${names[0]}`, "--json"])).stdout);
  expect([await shownProblem(), await page.isVisible("#made-up")]).toEqual([readJson(`examples/${names[0]}`), false]);
  expectNear(readJson(await save("result")).objective, objective, 1e-9);
  await type("problem", JSON.stringify({ ...(await shownProblem()), ...changes }));
  expect((await expectSameOnCommandLine()).objective).not.toBe(objective);
  expect(readFileSync(await save("report"), "utf8")).toMatch(/class="status good".*<svg/s);
});

test("another use of a file can be picked, and a missing file can follow", async () => {
  await drop(...examples("town.inp"));
  await redrawn(page, () => page.selectOption("#offer", "Diffusion over time"));
  expect((await expectSameOnCommandLine()).kind).toBe("parabolic");
  await drop(...examples("groundwater.json"));
  expect(await text("message")).toMatch(/fractures.csv. Drop it here too/);
  await drop(...examples("fractures.csv"));
  expect((await expectSameOnCommandLine()).controls).toHaveLength(3);
});

test("a control keeps its own bounds through sliders and new controls, all by keyboard", async () => {
  await pick("Heat on an L shape");
  const before = await picture();
  await redrawn(page, () => page.press("#beta", "Home"));
  await page.fill("#vertex", "10-10");
  await redrawn(page, () => page.press("#toggle-control", "Enter"));
  expect(await picture()).not.toBe(before);
  expect(await text("limits")).toMatch(/Controls at 7-1: at most 1.2.*no time limit/);
  const { controls } = await expectSameOnCommandLine();
  expect(controls.slice(-2)).toMatchObject([{ vertex: "7-1", value: 1.2 }, { vertex: "10-10" }]);
  await expect.poll(() => text("tables"), { timeout: 60_000 }).toMatch(/7-11.2/);
});

test("the map zooms, pans and tells values, and a tap picks a vertex", async () => {
  const vertices = [-1, 0, 1].map((x) => ({ id: `<i>${x}`, x, y: x }));
  const graph = { vertices, edges: [0, 1].map((e) => ({ from: vertices[e].id, to: vertices[e + 1].id })) };
  // Without a reaction, the state is the control everywhere: 2·3/(2 + 1).
  await drop(
    write("rod.json", { kind: "elliptic", graph, controls: ["<i>1"], target: 3, beta: 1, units: { state: "m" } }),
  );
  await page.hover("#map");
  expect(await page.innerText("#tip")).toBe("<i>0: state 2 m");
  await page.tap("#map");
  expect(await page.inputValue("#vertex")).toBe("<i>0");
  const views = [await picture()];
  for (const act of [
    () => page.mouse.wheel(0, -300),
    () => page.press("#map", "ArrowLeft"),
    () => page.dragAndDrop("#map", "#map", { targetPosition: { x: 60, y: 60 } }),
  ]) {
    await act();
    await expect.poll(picture, { timeout: 60_000 }).not.toBe(views.at(-1));
    views.push(await picture());
  }
  await page.press("#map", "0");
  expect([await picture(), await page.locator("i").count()]).toEqual([views[0], 0]);
});

test("time can be scrubbed, and the charts follow time", async () => {
  await pick("A neuron over time");
  const before = await picture();
  await page.press("#time", "Home");
  expect([await text("time-shown"), (await picture()) === before]).toEqual(["At 0.25 ms", false]);
  await expect.poll(() => text("charts"), { timeout: 60_000 }).toMatch(/time \(ms\).*Controls/s);
});

test("failures are explained as text, and leave nothing to save", async () => {
  await drop(write("bad.csv", "from,to,length\na,b,<b>x</b>\n"));
  expect(await text("message")).toMatch(/line 2: .*<b>x<\/b>/);
  expect([await page.isDisabled("#save-result"), await page.isVisible("#map")]).toEqual([true, false]);
  await pick("Wells in fractured rock");
  await type("upper-value", "-45");
  expect([await text("status"), await text("warnings")]).toEqual([
    expect.stringMatching(/^Infeasible/),
    expect.stringMatching(/cannot all hold|cannot hold/),
  ]);
  await type("problem", '{ "kind": "elliptic", ');
  expect(await text("message")).toMatch(/line 1/);
});

test("a long solve can be stopped, and the next one works", async () => {
  const slow = { ...loadCase("factory"), solver: { method: "steepest", tolerance: 1e-300, maxIterations: 1e9 } };
  await page.fill("#problem", JSON.stringify(slow));
  await expect.poll(() => text("limits"), { timeout: 60_000 }).toMatch(/1000000000 iterations/);
  await redrawn(page, () => page.click("#stop"));
  expect(await text("message")).toMatch(/aborted/);
  await pick("A bottling line");
  expect(await text("status")).toMatch(/^Optimal/);
});

test.each(["Wells in fractured rock", "A sawmill's week"])("the legend of %s follows the window", async (name) => {
  await page.setViewportSize({ width: 1280, height: 800 });
  await pick(name);
  await page.setViewportSize({ width: 390, height: 800 });
  const letters = () => page.$eval("#legend text", (own) => own.getBoundingClientRect().height);
  await expect.poll(letters, { timeout: 60_000 }).toBeGreaterThan(10);
});

test("two fingers zoom the map", async () => {
  await pick("Wells in fractured rock");
  await page.click("#zoom-fit");
  await page.locator("#map").scrollIntoViewIfNeeded();
  const [{ x, y, width, height }, before] = [await page.locator("#map").boundingBox(), await picture()];
  const touch = await page.context().newCDPSession(page);
  const spread = (by) => [-by, by].map((own, id) => ({ x: x + width / 2 + own, y: y + height / 2, id }));
  await touch.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: spread(20) });
  for (const by of [40, 60, 80])
    await touch.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: spread(by) });
  await touch.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  await page.waitForSelector("#map.zoomed");
  expect(await picture()).not.toBe(before);
});

test("every example and its report fit a phone", async () => {
  const [size, tab] = [{ width: 390, height: 800 }, await page.context().browser().newPage()];
  await Promise.all([page, tab].map((own) => own.setViewportSize(size)));
  for (const name of (await page.locator("#example option").allTextContents()).slice(0, -1)) {
    await pick(name);
    await tab.setContent(readFileSync(await save("report"), "utf8"));
    for (const own of [page, tab]) expect(await own.evaluate("document.documentElement.scrollWidth")).toBe(390);
    const heights = await tab
      .locator("svg:visible text")
      .evaluateAll((all) => all.map((own) => own.getBoundingClientRect().height));
    expect(Math.min(...heights)).toBeGreaterThan(10);
  }
});
