import type { Endpoint } from "comlink";

/** A worker, as either platform starts it. */
export interface Thread {
  endpoint: Endpoint;
  terminate(): unknown;
  /** Whether it should keep the process from exiting. */
  keepAlive?(alive: boolean): void;
}
