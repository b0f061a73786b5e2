// A file that holds only a network gets a starting problem, which the user sees and edits.
import type { Json } from "../common/text.js";

export interface NamedFile {
  name: string;
  contents: string | ArrayBuffer;
}

export interface Offer {
  name: string;
  /** `madeUp` says what the file did not give. */
  start: () => Promise<{ problem: Json; madeUp: string }> | { problem: Json; madeUp: string };
}

/** A made-up number should look like one. */
export const rough = (value: number): number => Number(value.toPrecision(2));
