#!/usr/bin/env node
import { main } from "./main.js";

// A reader such as `head` may leave before the output ends. Files that were asked for are still written.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

void main(process.argv.slice(2)).then((status) => (process.exitCode = status));
