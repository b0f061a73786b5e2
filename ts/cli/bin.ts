#!/usr/bin/env node
import { launch, optimiseLater } from "./launch.js";

// Each write hears of its own failure. A reader such as `head` may leave early, and files are then still written.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);

const [main, args] = [launch(), process.argv.slice(2)];
if (["solve", "simulate", "modes"].includes(args[0])) optimiseLater();

void main(args).then((status) => {
  // Left to end by itself, Node would first finish optimising code that never runs again.
  process.stderr.write("", () => process.exit(status));
});
