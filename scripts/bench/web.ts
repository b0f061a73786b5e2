// What a page downloads, and how quickly the playground follows a slider.
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { build, transform } from "esbuild";
import { roads } from "../experiments/problems.js";
import { openPlayground, redrawn } from "../browser.js";
import { duration, inTurn, median, rounded, table } from "../measure.js";

export async function downloads(): Promise<string> {
  const script = async (name: string, entry: string): Promise<Uint8Array> => {
    const stdin = { contents: `export { ${name} } from "./dist/${entry}";`, resolveDir: "." };
    const options = {
      bundle: true,
      splitting: true,
      minify: true,
      format: "esm",
      write: false,
      outdir: "out",
    } as const;
    const { outputFiles, metafile } = await build({ stdin, ...options, metafile: true });
    const eager = (path: string): string[] => [
      path,
      ...metafile.outputs[path].imports
        .filter(({ kind }) => kind === "import-statement")
        .flatMap(({ path }) => eager(path)),
    ];
    const needed = eager("out/stdin.js");
    return Buffer.concat(
      outputFiles.filter(({ path }) => needed.some((end) => path.endsWith(end))).map(({ contents }) => contents),
    );
  };
  const module = async (name: string): Promise<Uint8Array[]> => [
    Buffer.from((await transform(readFileSync(`pkg/${name}.js`), { minify: true })).code),
    readFileSync(`pkg/${name}_bg.wasm`),
  ];
  const parts: [string, Uint8Array[]][] = [
    ["`solve` for diffusion, with its module", [await script("solve", "index.js"), ...(await module("diffusion"))]],
    ["The core module, on first use", await module("core")],
    ["The MIP module, on first use", await module("mip")],
    ["`parseGraph`", [await script("parseGraph", "formats/index.js")]],
    ["`plotNetwork`", [await script("plotNetwork", "plot/index.js")]],
  ];
  const size = (files: Uint8Array[]): string =>
    `${rounded(files.reduce((sum, file) => sum + gzipSync(file).length, 0) / 1000)} kB`;
  return table(
    ["Download", "Gzipped"],
    parts.map(([name, files]) => [name, size(files)]),
  );
}

/** `files` are a network and perhaps its coordinates. A step ends when the canvas's pixels can be read. */
export async function slider(files: string[]): Promise<string> {
  const playground = await openPlayground();
  const { page } = playground;
  const { vertices: nodes, edges: links } = roads(52);
  const own = { name: "roads.json", mimeType: "text/plain", buffer: Buffer.from(JSON.stringify({ nodes, links })) };
  await redrawn(page, () => page.setInputFiles("#file", files.length > 0 ? files : own));
  const step = (id: string, share: number): Promise<number> =>
    page.evaluate(
      ([id, share]) =>
        new Promise<number>((resolve) => {
          const [input, began] = [document.querySelector(id) as HTMLInputElement, performance.now()];
          new MutationObserver((_, observer) => {
            observer.disconnect();
            document.querySelector("canvas")?.getContext("2d")?.getImageData(0, 0, 1, 1);
            resolve(performance.now() - began);
          }).observe(document.querySelector("#status") as Element, { attributeFilter: ["data-elapsed"] });
          input.focus();
          input.valueAsNumber = Number(input.min) + share * (Number(input.max) - Number(input.min));
          input.dispatchEvent(new Event("input"));
        }),
      [id, share] as const,
    );
  const shares = Array.from({ length: 40 }, (_, i) => 0.9 - i / 60);
  const rows = await inTurn(["beta", "upper"], async (id) => {
    const steps = await inTurn(shares, (share) => step(`#${id}`, share));
    return [id, duration(median(steps)), duration(steps.toSorted((a, b) => b - a)[3]), duration(Math.max(...steps))];
  });
  await playground.close();
  return table(["Slider", "Median step", "Nine in ten within", "Slowest"], rows);
}
