// What solving and simulating a transport problem return.
import type { Id } from "../../problem/types.js";
import type { EdgeProfile, Place } from "../control/places.js";
import type { ControlResult, ControlSimulation } from "../control/results.js";

/** Transport has the state at the vertices, and nothing else. The released types promise more, which throws. */
interface AtVerticesOnly {
  /** The concentration at a vertex. `step` counts from 0, and is the last by default. */
  stateAt(vertex: Id, step?: number): number;
  /** @deprecated It throws for a point of an edge. Ask for a vertex. */
  stateAt(place: Place, step?: number): number;
  /** @deprecated It throws, since transport keeps no adjoint state. Use `gradient`. */
  adjointAt(place: Place, step?: number): number;
  /** @deprecated It throws, since transport has the state at the vertices alone. Use `stateAt`. */
  stateAlong(edge: Id, step?: number): EdgeProfile;
  /** @deprecated It throws, since transport keeps no adjoint state. Use `gradient`. */
  adjointAlong(edge: Id, step?: number): EdgeProfile;
}

type AtVertices<Whole> = AtVerticesOnly & Whole;

/** The concentrations at the vertices for given doses. */
export interface TransportSimulation extends AtVertices<ControlSimulation<"transport">> {
  /** @deprecated It throws, since transport keeps no adjoint state. Use `gradient`. */
  readonly adjoint: Float64Array;
}

/** The optimal doses, with the concentrations at the vertices. */
export interface TransportResult extends AtVertices<ControlResult<"transport">> {
  /** @deprecated It throws, since transport keeps no adjoint state. Use `gradient`. */
  readonly adjoint: Float64Array;
}
