// Every case goes through the command line, and the independent reference judges what it prints.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { SHARED, casesIn, netpde, run, scratch } from "./support/files.js";

const { write } = scratch();
const sets = [
  { title: "the project's cases", folder: "test/cases", checker: "reference/check.py" },
  ...(SHARED
    ? [{ title: "the shared cases", folder: join(SHARED, "cases"), checker: join(SHARED, "reference/check.py") }]
    : []),
];

function toleranceByMethod({ name, problem }) {
  if (problem.kind !== "supply")
    return { auto: 1e-6, ...(problem.mesh !== "exact" && name !== "bench-facebook" && { minres: 1e-5, gmres: 1e-5 }) };
  const adjoint = problem.network.arcs.some((arc) => "buffer" in arc || "maintenance" in arc) ? 0.02 : 5e-4;
  return { auto: adjoint, adjoint, mip: 1e-5 };
}

describe.each(sets)("$title", ({ folder, checker }) => {
  const runs = casesIn(folder).flatMap((entry) =>
    Object.entries(toleranceByMethod(entry)).map(([method, tolerance]) => ({ ...entry, method, tolerance })),
  );
  test.each(runs)("$name by $method", async ({ path, problem, method, tolerance }) => {
    const { status, stdout } = await netpde(["solve", path, "--method", method, "--json"]);
    const verdict = await run("python3", ["-B", checker, path, write("result.json", stdout), String(tolerance)]);
    expect(verdict.stdout + verdict.stderr).toBe("ok\n");
    expect(status).toBe(0);
    if (problem.kind !== "supply" || method === "mip") expect(JSON.parse(stdout).status).toBe("optimal");
  });
});
