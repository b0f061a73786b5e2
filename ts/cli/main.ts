import { createRequire } from "node:module";
import { NetpdeError, messageOf, show } from "../common/errors.js";
import { suggestion } from "../common/suggestions.js";
import { print } from "./output.js";
import { EXIT, say, usageError } from "./terminal.js";

const HELP = `Usage:
  netpde solve PROBLEM.json      Solve, and print a summary
    --method NAME                  auto, minres, gmres; adjoint, steepest, mip
    --json                         Print the result as JSON instead
    --select MEMBER,...            With --json, only these members
    --out FILE                     Write it as .json, .csv or .geojson, or doses as .inp
    --report FILE.html             Write a page with pictures
    --snapshot FILE.json           Write the last state, for another problem to start from
    --lp FILE.lp                   Write the mixed-integer model
    --tolerance X  --max-iterations N  --time-limit SECONDS

  netpde simulate PROBLEM.json   Compute the state for given controls
    --controls FILE                A result, a list of the controls' values, or a plan as .csv
    --snapshot FILE.json           Write the last state, for another problem to start from
    --json  --out FILE  --report FILE.html

  netpde modes PROBLEM.json      Find the slowest modes
    --count K                      How many; 6 by default
    --json  --out FILE             With their shapes, as .json or .csv
    --report FILE.html             Write a page with pictures of them

  netpde inspect NETWORK-FILE    Count vertices, edges and components
    --json  --format NAME  --encoding NAME  --delimiter C  --decimal C
    --column ROLE=NAME  --lengths unit|coordinates|values  --coordinates FILE
    --geographic  --planar  --snap DISTANCE  --join-interior  --merge-reverse  --largest-component
    --heights  --flat  --keep-closed

  netpde batch ITEMS.jsonl       Solve one problem a line; - is standard input
    --problem PROBLEM.json         The lines are variations of this problem
    --out RESULTS.jsonl            Write here, and resume if it exists
    --select MEMBER,...            Keep only these members of each result
    --workers N                    Threads to use
    --redis URL  --queue NAME      Use the workers of a queue instead

  netpde worker --redis URL      Solve a queue's items until interrupted
    --queue NAME  --workers N  --stall-seconds SECONDS

Exit status: 0 solved, 1 stopped early or infeasible, 2 bad input.
`;

const COMMANDS = new Map<string, () => Promise<{ run(args: string[]): Promise<number> }>>([
  ["solve", () => import("./solve.js")],
  ["simulate", () => import("./simulate.js")],
  ["modes", () => import("./modes.js")],
  ["inspect", () => import("./inspect.js")],
  ["batch", () => import("./batch.js")],
  ["worker", () => import("./worker.js")],
]);

export async function main(args: string[]): Promise<number> {
  const [name, ...rest] = args;
  try {
    if (args.length === 0) {
      say("Give a command.", "", ...HELP.split("\n"));
      return EXIT.badInput;
    }
    if (name === "help" || args.includes("--help") || args.includes("-h")) {
      await print(HELP);
    } else if (name === "--version") {
      await print(`${(createRequire(import.meta.url)("../../package.json") as { version: string }).version}\n`);
    } else {
      const command = COMMANDS.get(name);
      if (!command)
        throw usageError(`Unknown command ${show(name)}. ${suggestion(name, [...COMMANDS.keys()], "commands")}`);
      return await (await command()).run(rest);
    }
    return EXIT.solved;
  } catch (error) {
    const trace =
      error instanceof Error && !(error instanceof NetpdeError) ? error.stack?.match(/^ {4}at .*/gm) : undefined;
    say(messageOf(error), ...(trace ?? []));
    return error instanceof NetpdeError && error.code === "aborted" ? EXIT.unsolved : EXIT.badInput;
  }
}
