// Chromium for tests and benchmarks: the one in CHROMIUM, or else the one on the PATH.
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { type Browser, type Page, chromium } from "playwright-core";
import { build, preview } from "vite";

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

/** The playground as it is published: built to a folder, and served from there under a path of its own. */
export async function openPlayground(): Promise<{ page: Page; close(): Promise<void> }> {
  const config = {
    root: "playground",
    logLevel: "error",
    build: { outDir: mkdtempSync(join(tmpdir(), "netpde-")) },
  } as const;
  await build(config);
  const server = await preview({ ...config, base: "/somewhere/", preview: { host: "127.0.0.1", port: 0 } });
  const browser = await launchChromium();
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, hasTouch: true });
  // This only catches a hang.
  page.setDefaultTimeout(180_000);
  await page.goto(server.resolvedUrls?.local[0] ?? "");
  await page.waitForSelector("#status[data-elapsed]");
  const close = async (): Promise<void> => {
    await Promise.all([browser.close(), server.close()]);
    rmSync(config.build.outDir, { recursive: true });
  };
  return { page, close };
}

/** Does something in the playground, and waits for the picture or the error that follows. */
export async function redrawn(page: Page, action: () => Promise<unknown>): Promise<void> {
  await page.$eval("#status", (status) => delete status.dataset.elapsed);
  await page.$eval("#message", (message) => (message.textContent = ""));
  await action();
  await page.waitForSelector("#status[data-elapsed], #message:not(:empty)");
}
