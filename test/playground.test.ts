import { afterAll, beforeAll, expect, test } from "vitest";
import { openPlayground, redrawn } from "../scripts/browser.js";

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

const status = () => page.textContent("#status");
const picture = () => page.$eval("#map", (canvas) => canvas.toDataURL());
const choose = (name, text) => page.setInputFiles("#file", { name, mimeType: "text/plain", buffer: Buffer.from(text) });

test("the picture follows β and the bounds", async () => {
  expect(await status()).toMatch(/optimal/);
  await redrawn(page, () => page.selectOption("#example", "Heat on an L shape"));
  for (const [slider, key] of [
    ["#beta", "End"],
    ["#lower", "End"],
  ]) {
    const before = await picture();
    await redrawn(page, () => page.press(slider, key));
    expect(await picture()).not.toBe(before);
    expect(await status()).toMatch(/optimal/);
  }
});

test("time can be scrubbed", async () => {
  await redrawn(page, () => page.selectOption("#example", "A neuron over time"));
  const before = await picture();
  await page.press("#time", "Home");
  expect(await picture()).not.toBe(before);
});

test("a file can be opened, and a click makes a vertex a control", async () => {
  await redrawn(page, () => choose("line.csv", "from,to,length,x1,y1,x2,y2\na,b,1,-1,-1,0,0\nb,c,1,0,0,1,1\n"));
  const controls = async () => Number(await page.getAttribute("#map", "data-controls"));
  const before = await controls();
  // The middle vertex lies a little above the centre, which leaves room for the scale.
  const { width, height } = await page.locator("#map").boundingBox();
  await redrawn(page, () => page.click("#map", { position: { x: width / 2, y: height / 2 - 22 } }));
  expect(Math.abs((await controls()) - before)).toBe(1);
});

test("a bad file is explained as text", async () => {
  await choose("bad.csv", "from,to,length\na,b,<b>x</b>\n");
  await expect.poll(() => page.textContent("#message"), { timeout: 60_000 }).toMatch(/line 2: .*<b>x<\/b>/);
});

test("a supply network follows its capacities", async () => {
  await redrawn(page, () => page.selectOption("#example", "A bottling line"));
  const before = await page.innerHTML("#charts");
  await redrawn(page, () => page.locator("#capacities input").last().press("Home"));
  expect(await page.innerHTML("#charts")).not.toBe(before);
  expect(await page.locator("#charts svg").count()).toBe(4);
});
