import { spawn } from "node:child_process";
import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll } from "vitest";

/** A folder with more `cases` and real `networks`, which cannot be committed. */
export const SHARED = process.env.NETPDE_SHARED;
export const BIN = resolve("dist/cli/bin.js");

export const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));
export const loadCase = (name) => readJson(`test/cases/${name}.json`);
export const expectedOf = (name) => readJson(`test/cases/${name}.expected.json`);

export function casesIn(folder) {
  const names = readdirSync(folder).flatMap((file) => /^([^.]+)\.json$/.exec(file)?.[1] ?? []);
  return names.map((name) => ({
    name,
    path: join(folder, `${name}.json`),
    problem: readJson(join(folder, `${name}.json`)),
  }));
}

/** A folder that is removed after the test file. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "netpde-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name) => join(folder, name);
  const write = (name, contents) => {
    writeFileSync(path(name), contents.constructor === Object ? JSON.stringify(contents) : contents);
    return path(name);
  };
  return { folder, path, write };
}

export function start(command, args, { input = "", ...options } = {}) {
  const child = spawn(command, args, options);
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
  child.stdin.on("error", () => undefined).end(input);
  const ended = new Promise((done, fail) =>
    child.on("error", fail).on("close", (status) => done({ status, ...output })),
  );
  return { child, output, ended };
}

export const run = (command, args, options) => start(command, args, options).ended;
export const netpde = (args, options) => run(process.execPath, [BIN, ...args], options);

/** The standard output of a command that must succeed. */
export async function outputOf(command, args, options) {
  const { status, stdout, stderr } = await run(command, args, options);
  if (status !== 0) throw new Error(`${command} ${args.join(" ")} ended with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

/** Runs a module in a process of its own, and parses what it prints. */
export async function inProcess(source, flags = []) {
  return JSON.parse(await outputOf(process.execPath, [...flags, "--input-type=module"], { input: source }));
}
