import { outputOf } from "./files.js";

/** Evaluates a Python expression in `p` for each item, with the reference's names in scope. */
export async function askReference(expression, items) {
  const source = `
import json, sys
from pathlib import Path
from limit import limit
from solve import solve
from supply import Supply
print(json.dumps([${expression} for p in json.load(sys.stdin)]))`;
  return JSON.parse(await outputOf("python3", ["-c", source], { cwd: "reference", input: JSON.stringify(items) }));
}

export const solveByReference = (problems, method = "dense") =>
  askReference(`solve(p, Path("."), "${method}")`, problems);
