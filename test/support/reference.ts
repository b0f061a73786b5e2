import { exportLp } from "netpde";
import { outputOf, run } from "./files.js";

/** Evaluates a Python expression in `p` for each item, with the reference's names in scope. */
export async function askReference(expression, items) {
  const source = `
import json, sys
from pathlib import Path
import general, operating, tabled
from limit import limit
from solve import solve
from supply import Supply
print(json.dumps([${expression} for p in json.load(sys.stdin)]), file=sys.stderr)`;
  // HiGHS may print remarks to standard output.
  const { status, stderr } = await run("python3", ["-c", source], { cwd: "reference", input: JSON.stringify(items) });
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stderr.trimEnd().split("\n").at(-1));
}

export const solveByReference = (problems, method = "dense") =>
  askReference(`solve(p, Path("."), "${method}")`, problems);

/** The optimum that HiGHS finds in the exported model, or "infeasible". */
export async function optimumOfLpFile(problem) {
  const source = `
import highspy, sys, tempfile
h = highspy.Highs()
h.setOptionValue("output_flag", False)
h.setOptionValue("mip_rel_gap", 1e-9)
with tempfile.NamedTemporaryFile("w", suffix=".lp") as file:
    print(sys.stdin.read(), file=file, flush=True)
    assert h.readModel(file.name) != highspy.HighsStatus.kError
h.run()
if h.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
    print('"infeasible"')
else:
    assert h.getModelStatus() == highspy.HighsModelStatus.kOptimal
    print(h.getObjectiveValue())`;
  return JSON.parse(await outputOf("python3", ["-c", source], { input: await exportLp(problem) }));
}
