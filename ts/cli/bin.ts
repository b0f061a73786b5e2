#!/usr/bin/env node
import { main } from "./main.js";

// Each write hears of its own failure. A reader such as `head` may leave early, and files are then still written.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);

void main(process.argv.slice(2)).then((status) => {
  // Left to end by itself, Node would first finish optimising code that never runs again.
  process.stderr.write("", () => process.exit(status));
});
