// The script that installs Debian packages, against a stand-in for apt-get.
import { chmodSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { run, scratch } from "./support/files.js";

const { folder, path, write } = scratch();

/** The first call fails with these words. */
async function install(failure) {
  write("calls", "");
  const script = `#!/bin/sh\necho "$2" >> ${path("calls")}\n[ $(wc -l < ${path("calls")}) -gt 1 ] || { echo "${failure}"; exit 100; }`;
  chmodSync(write("apt-get", script), 0o755);
  const env = { PATH: `${folder}:${process.env.PATH}` };
  const ended = await run("bash", ["-euc", 'source scripts/apt.sh; as_root() { "$@"; }; apt_install tool'], { env });
  return { ...ended, calls: readFileSync(path("calls"), "utf8") };
}

test("it waits for another process's lock", async () => {
  expect(await install("E: Could not get lock /var/lib/apt/lists/lock")).toMatchObject({
    status: 0,
    calls: "update\nupdate\ninstall\n",
  });
});

test("it shows any other failure at once", async () => {
  expect(await install("E: No space")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("No space"),
    calls: "update\n",
  });
});
