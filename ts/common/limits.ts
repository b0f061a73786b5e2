import { NetpdeError } from "./errors.js";
import { grouped } from "./words.js";

/** docs/limits.md explains each. */
export const LIMITS = {
  fileBytes: 500_000_000,
  resultBytes: 4_000_000_000,
  nesting: 64,
  edges: 10_000_000,
  /** Mesh nodes × steps. */
  unknowns: 100_000_000,
  steps: 1_000_000,
  /** Sensors × steps, and vertices with state bounds × steps. */
  readings: 20_000_000,
  /** For a solve: controls × blocks of steps in which they are held, and controls × steps. */
  controlValues: 20_000_000,
  controlSteps: 50_000_000,
  /** Control values, where a price, a nominal value or a bound of a control is a series. */
  varyingControlValues: 5_000_000,
  scenarios: 1000,
  modes: 1000,
  /** Arcs × steps × cells. */
  arcSteps: 20_000_000,
  plannedArcSteps: 4_000_000,
  mipArcSteps: 1_000_000,
  /** For transport: pipes or vertices × steps, and flows × the periods between their changes. */
  pipeSteps: 20_000_000,
  flowValues: 40_000_000,
  /** An EPANET model's text, and its clock. */
  modelBytes: 100_000_000,
  hydraulicSeconds: 1_000_000_000,
  formulaLength: 2000,
  objectiveTerms: 100,
} as const;

export function pastLimit(path: string, count: number, limit: number, what: string, advice: string): NetpdeError {
  const amount = (n: number): string => (n < 1e15 ? grouped(n) : n.toPrecision(2));
  const message = `${path}: ${amount(count)} ${what} are past the limit of ${amount(limit)}. ${advice}`;
  return new NetpdeError("limit", message, { path });
}

export function checkLimit(path: string, count: number, limit: number, what: string, advice: string): void {
  if (!(count <= limit)) throw pastLimit(path, count, limit, what, advice);
}
