// What solving a diffusion problem returns.
import type { ControlResult } from "../control/results.js";

/** The optimal controls of a steady problem, with their state. */
export type EllipticResult = ControlResult<"elliptic">;
/** The optimal controls of a diffusion problem over time, with their state. */
export type ParabolicResult = ControlResult<"parabolic">;
