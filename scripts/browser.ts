// Chromium for tests and benchmarks: the one in CHROMIUM, or else the one on the PATH.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, type Page, chromium } from "playwright-core";
import { createServer } from "vite";

export function launchChromium(): Promise<Browser> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = ["chromium", "chromium-browser", "google-chrome"]
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find(existsSync);
  const executablePath = process.env.CHROMIUM ?? found;
  if (executablePath === undefined) throw new Error("Install Chromium, or set CHROMIUM to its path.");
  return chromium.launch({
    executablePath,
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
  });
}

export async function openPlayground(): Promise<{ page: Page; close(): Promise<void> }> {
  const server = await createServer({ root: "playground", logLevel: "error", server: { host: "127.0.0.1" } });
  await server.listen();
  const browser = await launchChromium();
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  await page.goto(server.resolvedUrls?.local[0] ?? "");
  await page.waitForSelector("#status[data-elapsed]");
  return { page, close: async () => void (await Promise.all([browser.close(), server.close()])) };
}

/** Does something in the playground, and waits for the picture that follows. */
export async function redrawn(page: Page, action: () => Promise<unknown>): Promise<void> {
  await page.$eval("#status", (status) => delete status.dataset.elapsed);
  await action();
  await page.waitForSelector("#status[data-elapsed]");
}
