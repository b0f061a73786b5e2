// A problem as a file may state it. The JSON Schema takes its descriptions from these types.
import type { PlannedProblem } from "../../planning/types.js";
import type { DiffusionProblem, Sensor, SupplyProblem, TransportProblem } from "../../problem/types.js";
import type { ArcOptions, Column, GraphOptions, OrderOptions, TableOptions } from "../network/options.js";

interface NamedFile {
  /** The path of the file, relative to the problem file. */
  file: string;
}

interface GraphFile extends NamedFile, GraphOptions {
  /** The path of a second file with the vertices' positions, for Matrix Market, TNTP or DIMACS. By default there is none. */
  coordinates?: string;
}

interface TargetFile extends NamedFile, TableOptions<string> {
  /** The column with this sensor's readings. By default it is the only one that could be meant. */
  column?: Column;
}

/** `Whole`, where each key of `Files` may also be what that says. */
type With<Whole, Files> = { [Key in keyof Whole]: Whole[Key] | (Key extends keyof Files ? Files[Key] : never) };
type Sensors = readonly With<Sensor, { target: TargetFile }>[] | (NamedFile & TableOptions<string>);

export type ProblemFile =
  | With<DiffusionProblem, { graph: GraphFile; sensors: Sensors }>
  | With<TransportProblem, { graph: NamedFile & Pick<GraphOptions, "encoding">; sensors: Sensors }>
  | With<SupplyProblem, { network: NamedFile & ArcOptions }>
  | With<PlannedProblem, { network: NamedFile & ArcOptions; orders: NamedFile & OrderOptions }>;
