// The packed tarball, installed into a fresh project and used as people use it.
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readFileSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer as createHttpServer } from "node:http";
import { dirname, extname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { build, createServer } from "vite";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import webpack from "webpack";
import { launchChromium } from "../../scripts/browser.js";
import { outputOf, run, scratch, start } from "../support/files.js";
import { blocksOf, brokenLinksIn, pagesIn } from "../support/manual.js";
import { DOSING, PROBLEMS, PROGRAM, expectAnswers } from "./answers.js";

const [source, project] = [scratch(), scratch()];
const { folder, path, write } = project;
const tool = (name) => resolve("node_modules/.bin", name);
const INSTALL = ["install", "--no-audit", "--no-fund", "--prefer-offline"];
const ENTRIES = {
  solve: "netpde",
  "createPool, solveBatch": "netpde/batch",
  parseGraph: "netpde/formats",
  plotNetwork: "netpde/plot",
};
const imports = (place = (entry) => entry) =>
  Object.entries(ENTRIES)
    .map(([name, entry]) => `import { ${name} } from "${place(entry)}";`)
    .join("\n");
const PRINT = "answers.then((found) => console.log(JSON.stringify(found)));";
let tarball, installed;
const withoutRust = { ...process.env, PATH: `${path("no-rust")}:${process.env.PATH}` };

beforeAll(async () => {
  for (const name of ["cargo", "rustc", "wasm-pack"])
    cpSync("/bin/false", path(`no-rust/${name}`), { dereference: true });
  // Packing builds, so it happens in a copy, away from the other tests.
  const files = await outputOf("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"]);
  for (const file of files.split("\0").filter(existsSync)) cpSync(file, source.path(file));
  const git = (...args) =>
    outputOf("git", ["-c", "user.name=test", "-c", "user.email=test", ...args], { cwd: source.folder });
  await git("init");
  await git("add", ".");
  await git("commit", "--no-gpg-sign", "-m", "Copy");
  await outputOf("npm", ["ci", "--ignore-scripts", ...INSTALL.slice(1)], { cwd: source.folder });
  tarball = source.path((await outputOf("npm", ["pack", "--silent"], { cwd: source.folder })).trim());
  write("package.json", { name: "consumer", private: true, type: "module" });
  installed = await run("npm", [...INSTALL, tarball], { cwd: folder, env: withoutRust });
});

const node = async (...args) => JSON.parse(await outputOf(process.execPath, args, { cwd: folder }));

test("Node imports it", async () => expectAnswers(await node(write("esm.js", imports() + PROGRAM + PRINT))));

test.runIf(process.features.require_module)("Node requires it", async () => {
  const requires = imports().replace(/import (.*) from (.*);/g, "const $1 = require($2);");
  await expectAnswers(await node(write("common.cjs", requires + PROGRAM + PRINT)));
});

async function expectEachKindSolved(cwd) {
  for (const name of ["groundwater", "neuron", "chlorine", "routine", "demands", "bottling", "week"]) {
    const args = ["solve", `node_modules/netpde/examples/${name}.json`];
    expect(await outputOf(join(cwd, "node_modules/.bin/netpde"), args, { cwd, env: withoutRust })).toMatch(
      /^status +optimal/,
    );
  }
}

test("the bin solves each kind of problem, and says what a queue needs", async () => {
  await expectEachKindSolved(folder);
  expect((await run(path("node_modules/.bin/netpde"), ["worker", "--redis", "unused"])).stderr).toMatch(
    /npm install bullmq ioredis/,
  );
});

test("the manual's links stay within the package", () =>
  expect(brokenLinksIn(path("node_modules/netpde"))).toEqual([]));

test.each(pagesIn(".").filter(({ name }) => /README|guide-/.test(name)))(
  "$name can be followed in an empty project",
  async ({ name, text }) => {
    const cwd = path(name.replace(/\W/g, "-"));
    mkdirSync(cwd);
    writeFileSync(join(cwd, "package.json"), "{}");
    symlinkSync(path("node_modules"), join(cwd, "node_modules"));
    // The README's commands are for a clone.
    const steps = blocksOf(text).filter(
      ({ language }) => language === "js" || (name !== "README.md" && language !== "console"),
    );
    expect(steps.length).toBeGreaterThan(0);
    for (const { file, language, code, printed } of steps) {
      if (file) writeFileSync(join(cwd, file), code);
      if (language !== "js" && language !== "sh") continue;
      const output = await outputOf(
        ...(language === "sh" ? ["bash", ["-e"]] : [process.execPath, ["--input-type=module"]]),
        { input: code, cwd, env: withoutRust },
      );
      // A line of dots stands for lines that the guide leaves out.
      for (const part of printed?.split("…\n") ?? []) expect(output).toContain(part);
    }
    for (const [, picture] of text.matchAll(/--report ([\w.-]+)/g))
      expect(readFileSync(join(cwd, picture), "utf8")).toContain("<svg");
  },
);

test("it installs two packages without a warning, and ships the notices of what it bundles", () => {
  expect(installed).toMatchObject({ status: 0, stderr: "" });
  expect(readdirSync(path("node_modules")).filter((name) => !name.startsWith("."))).toEqual(["highs", "netpde"]);
  const notices = readFileSync(path("node_modules/netpde/THIRD-PARTY-NOTICES.txt"), "utf8");
  // Unless it is minified, a bundle names the source of each of its parts.
  const sources = readdirSync("dist", { recursive: true }).filter((file) => file.endsWith(".js"));
  const bundled = sources.flatMap(
    (file) => readFileSync(`dist/${file}`, "utf8").match(/(?<=^\/\/ .*node_modules\/)(@[^/]+\/)?[^/@]+/gm) ?? [],
  );
  expect(bundled).toContain("zod");
  for (const name of new Set([...bundled, "highs", "epanet-js", "cli-progress", "faer", "clarabel", "wasm-bindgen"]))
    expect(notices).toMatch(new RegExp(`^${name} \\d`, "m"));
  expect(notices).toMatch(/Copyright .* Colin McDonnell/);
});

test.each([
  ["diffusion", PROBLEMS[0]],
  ["an EPANET model", DOSING],
])("where the host forbids compiling WebAssembly, the error for %s says so", async (_, problem) => {
  const program = `import { readFileSync } from "node:fs";
    import { init, solve } from "netpde";
    if (${problem === DOSING}) await init({ wasm: new WebAssembly.Module(readFileSync("node_modules/netpde/pkg/core_bg.wasm")) });
    const refuse = () => Promise.reject(new WebAssembly.CompileError("Wasm code generation disallowed by embedder"));
    Object.assign(WebAssembly, { compile: refuse, instantiate: refuse });
    console.log(JSON.stringify(await solve(${JSON.stringify(problem)}).catch((thrown) => thrown)));`;
  expect(await node(write("forbidden.js", program))).toEqual({
    code: "load",
    message: expect.stringMatching(/This host forbids compiling WebAssembly/),
  });
});

describe("in a Next.js route", () => {
  const app = scratch();
  const [next, options] = [
    app.path("node_modules/.bin/next"),
    { cwd: app.folder, env: { ...process.env, NEXT_TELEMETRY_DISABLED: "1" } },
  ];
  beforeAll(async () => {
    app.write("package.json", { private: true });
    await outputOf("npm", [...INSTALL, tarball, "next@16", "react@19", "react-dom@19"], options);
    mkdirSync(app.path("app/answers"), { recursive: true });
    app.write(
      "app/answers/route.js",
      `${imports()}\nexport const dynamic = "force-dynamic";\nexport async function GET() {${PROGRAM}\nreturn Response.json(await answers);}`,
    );
  });

  // webpack is the default of Next.js before version 16.
  test.each([
    ["the default build", []],
    ["webpack", ["--webpack"]],
  ])("with %s", async (_, flags) => {
    const built = await run(next, ["build", ...flags], options);
    expect(built.stdout + built.stderr).not.toMatch(/netpde\//);
    expect(built.status).toBe(0);
    const server = start(next, ["start", "--hostname", "127.0.0.1", "--port", "0"], options);
    try {
      await expect.poll(() => server.output.stdout, { timeout: 120_000 }).toMatch(/Ready/);
      await expectAnswers(await (await fetch(`${/http:\/\/127[\d.:]+/.exec(server.output.stdout)[0]}/answers`)).json());
    } finally {
      server.child.kill();
    }
  });
});

test("the .wasm files may lie elsewhere", async () => {
  cpSync(path("node_modules/netpde/pkg/core_bg.wasm"), path("moved.wasm"));
  const program = `import { init, solve } from "netpde";
    const missing = await init({ wasm: "absent.wasm" }).catch((error) => error.code);
    await init({ wasm: "moved.wasm" });
    console.log(JSON.stringify([missing, (await solve(${JSON.stringify(PROBLEMS[0])})).status]));`;
  expect(await node(write("moved.js", program))).toEqual(["load", "optimal"]);
});

test.each(["nodenext", "preserve"])(
  "strict TypeScript infers the result from the kind, with the module %s",
  async (module) => {
    const files = ["released.ts", "current.ts"];
    for (const file of files) cpSync(`test/types/${file}`, path(file));
    const compilerOptions = { strict: true, declaration: true, outDir: "typed", module, target: "es2022", types: [] };
    const config = write("tsconfig.json", { compilerOptions, files });
    expect(await run(tool("tsc"), ["-p", config])).toMatchObject({ status: 0, stdout: "" });
  },
);

test("publint and are-the-types-wrong find nothing", async () => {
  expect(await run(tool("publint"), ["run", tarball, "--strict"])).toMatchObject({ status: 0 });
  const assets = ["--exclude-entrypoints", "core.wasm", "mip.wasm"];
  expect(await run(tool("attw"), [tarball, "--profile", "esm-only", ...assets])).toMatchObject({ status: 0 });
});

test("a git URL installs with no Rust", async () => {
  const cwd = path("from-git");
  mkdirSync(cwd);
  write("from-git/package.json", { private: true });
  await outputOf("npm", [...INSTALL, `git+file://${source.folder}`], { cwd, env: withoutRust });
  await expectEachKindSolved(cwd);
});

describe("in Chromium", () => {
  const TYPES = { ".html": "text/html", ".js": "text/javascript", ".wasm": "application/wasm" };
  const files = createHttpServer(({ url }, response) => {
    if (!existsSync(path(url))) return response.writeHead(404).end();
    response.writeHead(200, { "content-type": TYPES[extname(url)] }).end(readFileSync(path(url)));
  });
  let browser, origin;
  beforeAll(async () => {
    await once(files.listen(0, "127.0.0.1"), "listening");
    [browser, origin] = [await launchChromium(), `http://127.0.0.1:${files.address().port}`];
  });
  afterAll(() => Promise.all([browser.close(), files.close()]));

  function writePage(name, program, script = "main.js") {
    mkdirSync(path(name), { recursive: true });
    write(`${name}/main.js`, `${program}\nglobalThis.answers = answers;`);
    return write(`${name}/index.html`, `<!doctype html><script type="module" src="./${script}"></script>`);
  }

  async function visit(url) {
    const [page, requested] = [await browser.newPage(), []];
    page.on("request", (request) => requested.push(new URL(request.url()).pathname));
    const crashed = new Promise((_, fail) => page.on("pageerror", fail));
    await page.goto(url);
    const answers = await Promise.race([
      crashed,
      page.waitForFunction("globalThis.answers", null, { timeout: 120_000 }),
    ]);
    return { answers: await answers.jsonValue(), requested };
  }

  const viteBuild = (page) => build({ root: dirname(page), base: "./", configFile: false, logLevel: "error" });
  const standalone = (entry) => `/node_modules/netpde/standalone/esm/${entry.replace("netpde/", "")}.js`;

  test("Vite's development server", async () => {
    const root = dirname(writePage("dev", imports() + PROGRAM));
    const server = await createServer({ root, configFile: false, logLevel: "error", server: { host: "127.0.0.1" } });
    try {
      await expectAnswers((await visit((await server.listen()).resolvedUrls.local[0])).answers);
    } finally {
      await server.close();
    }
  });

  test("Vite's build", async () => {
    await viteBuild(writePage("vite", imports() + PROGRAM));
    await expectAnswers((await visit(`${origin}/vite/dist/index.html`)).answers);
  });

  test("webpack", async () => {
    const context = dirname(writePage("webpack", imports() + PROGRAM, "dist/main.js"));
    const output = { path: join(context, "dist"), publicPath: "/webpack/dist/" };
    const stats = await promisify(webpack)({
      mode: "production",
      context,
      entry: "./main.js",
      output,
      performance: false,
    });
    expect([...stats.compilation.errors, ...stats.compilation.warnings].map(String)).toEqual([]);
    await expectAnswers((await visit(`${origin}/webpack/index.html`)).answers);
  });

  test("a plain module script", async () => {
    writePage("plain", imports(standalone) + PROGRAM);
    await expectAnswers((await visit(`${origin}/plain/index.html`)).answers);
  });

  test.each([
    ["script-src 'self'", /^load: .*Add 'wasm-unsafe-eval'/],
    ["connect-src 'none'", /^load: .*connect-src/],
    ["default-src 'self'; script-src 'self' 'wasm-unsafe-eval'", /^optimal$/],
  ])("under the policy %s, the advice fits", async (policy, outcome) => {
    const page = writePage(
      "policy",
      `import { solve } from "${standalone("netpde")}";
      const answers = solve(${JSON.stringify(PROBLEMS[0])}).then(({ status }) => status, (e) => e.code + ": " + e.message);
      answers.then(console.info);`,
    );
    const meta = `<meta http-equiv="Content-Security-Policy" content="${policy}">`;
    write("policy/index.html", readFileSync(page, "utf8").replace("<script", `${meta}<script`));
    const tab = await browser.newPage();
    const said = tab.waitForEvent("console", (message) => message.type() === "info");
    await tab.goto(`${origin}/policy/index.html`);
    expect((await said).text()).toMatch(outcome);
  });

  test("a Worker", async () => {
    const worker = 'new Worker(new URL("./worker.js", import.meta.url), { type: "module" })';
    const page = writePage(
      "worker",
      `const answers = new Promise((done) => (${worker}.onmessage = ({ data }) => done(data)));`,
    );
    const withoutPlots = imports().replace(/import { plotNetwork.*/, "const plotNetwork = undefined;");
    write(
      "worker/worker.js",
      `${withoutPlots}${PROGRAM}answers.then(postMessage, (error) => postMessage(String(error)));`,
    );
    await viteBuild(page);
    await expectAnswers((await visit(`${origin}/worker/dist/index.html`)).answers, false);
    // Vite's default format puts a worker's imports into its one file. EPANET must stay out of that.
    const assets = readdirSync(path("worker/dist/assets"));
    const withEpanet = assets.filter((name) =>
      readFileSync(path(`worker/dist/assets/${name}`), "utf8").includes("_EN_getlinkvalue"),
    );
    expect(withEpanet).toEqual([expect.stringMatching(/^epanet-engine/)]);
  });

  test.each(["vite", "standalone"])(
    "a %s page for diffusion stays under 300 kB, without MIP solver, parser or plots",
    async (kind) => {
      const program = `import { solve } from "${kind === "vite" ? "netpde" : standalone("netpde")}";
      const answers = solve(${JSON.stringify(PROBLEMS[0])}).then(({ status }) => status);`;
      const page = writePage(`lean-${kind}`, program);
      if (kind === "vite") await viteBuild(page);
      const { answers, requested } = await visit(`${origin}/lean-${kind}/${kind === "vite" ? "dist/" : ""}index.html`);
      expect(answers).toBe("optimal");
      expect(requested.filter((name) => name.endsWith(".wasm"))).toEqual([expect.stringMatching(/diffusion/)]);
      const zipped = requested
        .filter((name) => existsSync(path(name)))
        .map((name) => gzipSync(readFileSync(path(name))));
      expect(Buffer.concat(zipped).length).toBeLessThan(300_000);
      const scripts = requested.filter((name) => name.endsWith(".js")).map((name) => readFileSync(path(name), "utf8"));
      // Words from the CSV, XML, formula and plotting libraries.
      const marks = ["UndetectableDelimiter", "unclosed tag", "IVARNAME", "tabular-nums"];

      for (const mark of marks) {
        expect((await run("grep", ["-rl", mark, path("node_modules/netpde/standalone")])).status).toBe(0);
        expect(scripts.join()).not.toContain(mark);
      }
    },
  );
});
