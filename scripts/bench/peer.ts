// Solves in a fresh process, beside SciPy.
import { type Problem, randomGraph } from "netpde";
import { irregular, loadCase, overTime, roads, steadyOn, uneven, varying } from "../experiments/problems.js";
import { duration, median, table, times, whole } from "../measure.js";
import { askPeer, inFreshProcess } from "./fresh.js";

export type Named = [name: string, problem: Problem];

/** The peer's MINRES takes minutes beyond this many unknowns. */
const MINRES_UNKNOWNS = 1_000_000;
/** A quick solve is measured in so many processes, of which the middle one counts. */
const PROCESSES = 5;

export function generated(network = roads(52)): Named[] {
  const steady = steadyOn(network, 100, 256);
  return [
    ["roads", steady],
    ["roads with four coefficients that vary along every edge", varying(steady)],
    ["random graph", steadyOn(randomGraph(600, 0.1), 100, 60)],
    ["roads over time", overTime(steadyOn(network, 100, 32), 40)],
    ["twelve-arcs-congested with uneven lengths", uneven(loadCase("twelve-arcs-congested", "supply"))],
    ["factory", loadCase("factory", "supply")],
  ];
}

/** The problem, and if all its edges are alike, also with other lengths and then with a formula. The peer gets the last. */
function formsOf([name, problem]: Named): [name: string, ours: Problem, theirs: Problem][] {
  if (
    problem.kind === "supply" ||
    problem.mesh === "exact" ||
    new Set(problem.graph.edges.map(({ length }) => length)).size > 1
  )
    return [[name, problem, problem]];
  const [other, target] = [irregular(problem), problem.kind === "elliptic" ? "1+sin(3*x)" : "1+sin(3*x+t)"];
  return [
    [name, problem, problem],
    ["with lengths from 0.2 to 3", other, other],
    [`and the target \`${target}\``, { ...other, target }, other],
  ];
}

/** The peer's method, and ours that are compared with it. */
function pairing(problem: Problem): [string, string[]] {
  if (problem.kind !== "supply") return [/"(lower|upper)"/.test(JSON.stringify(problem)) ? "dense" : "cg", ["auto"]];
  const relaxable = problem.objective.kind === "throughput" && !/"(buffer|maintenance)"/.test(JSON.stringify(problem));
  return [relaxable ? "lp" : "mip", ["adjoint", "mip"]];
}

function rowOf(
  name: string,
  given: Problem,
  method: string,
  peer: ReturnType<typeof askPeer>,
  isSame: boolean,
): { cells: string[]; size: number } {
  const problem = { ...given, solver: { method } };
  const runs = [inFreshProcess(problem)];
  while (runs[0].later < 500 && runs.length < PROCESSES) runs.push(inFreshProcess(problem));
  const [{ status, iterations, size, objective }, peerMs] = [runs[0], 1000 * (peer?.seconds ?? NaN)];
  const [first, later] = (["first", "later"] as const).map((key) => median(runs.map((run) => run[key])));
  // A state is made when it is read, which the times above include.
  const unread = given.kind === "supply" ? undefined : inFreshProcess(problem, 5, false).later;
  const cells = [
    ...[name, whole(size), method, `${status}, ${String(iterations)}`, duration(first), duration(later)],
    ...(peer ? [duration(peerMs), times(peerMs / first), `**${times(peerMs / later)}**`] : ["failed", "", ""]),
    unread === undefined || !peer ? "" : times(peerMs / unread),
    peer && isSame ? Math.abs(objective / peer.objective - 1).toExponential(0) : "",
  ];
  return { cells, size };
}

function rowsOf(named: Named): string[][] {
  const [rows, answers] = [[] as ReturnType<typeof rowOf>[], new Map<Problem, ReturnType<typeof askPeer>>()];
  for (const [name, ours, theirs] of formsOf(named)) {
    const [peerMethod, methods] = pairing(theirs);
    if (!answers.has(theirs)) answers.set(theirs, askPeer("solve.py", theirs, peerMethod));
    for (const method of methods) rows.push(rowOf(name, ours, method, answers.get(theirs), ours === theirs));
  }
  const [name, problem] = named;
  if (
    problem.kind === "elliptic" &&
    problem.mesh !== "exact" &&
    !problem.fixed &&
    pairing(problem)[0] === "cg" &&
    rows[0].size <= MINRES_UNKNOWNS
  )
    rows.push(rowOf(name, problem, "minres", askPeer("solve.py", problem, "minres"), true));
  return rows.map(({ cells }) => cells);
}

export function againstPeer(problems: Named[]): string {
  const header =
    "Problem|Size|Method|Status, iterations|First call|Later|Peer|First is faster by|Later by|With the state unread|Objectives differ";
  return table(header.split("|"), problems.flatMap(rowsOf));
}
