// What the build adds to the compiler's output: the JSON Schema, and bundles for pages without a bundler.
import { chmodSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import * as z from "zod/mini";
import {
  graphFileSchema,
  modelFileSchema,
  networkFileSchema,
  ordersFileSchema,
  plannedNetworkFileSchema,
  sensorsFileSchema,
  targetFileSchema,
} from "../dist/formats/network/options.js";
import { plannedNetworkSchema, plannedSchema } from "../dist/planning/schema.js";
import { graphSchema, networkSchema, problemSchemas, sensorSchema } from "../dist/problem/schema.js";
import { list, object } from "../dist/problem/schema-parts.js";

const graph = z.union([graphSchema, graphFileSchema]);
const sensor = object({ ...sensorSchema.shape, target: z.union([sensorSchema.shape.target, targetFileSchema]) });
const sensors = z.optional(z.union([list(sensor), sensorsFileSchema]));
const problemFile = z.union([
  object({ ...problemSchemas.elliptic.shape, graph, sensors }),
  object({ ...problemSchemas.parabolic.shape, graph, sensors }),
  object({
    ...problemSchemas.transport.shape,
    graph: z.union([problemSchemas.transport.shape.graph, modelFileSchema]),
    sensors,
  }),
  object({ ...problemSchemas.supply.shape, network: z.union([networkSchema, networkFileSchema]) }),
  object({
    ...plannedSchema.shape,
    network: z.union([plannedNetworkSchema, plannedNetworkFileSchema]),
    orders: z.optional(z.union([plannedSchema.shape.orders, ordersFileSchema])),
  }),
]);
const schema = z.toJSONSchema(problemFile, {
  target: "draft-7",
  io: "input",
  // Functions and infinite bounds exist only in TypeScript, so those alternatives match nothing in a file.
  unrepresentable: "any",
  override: ({ zodSchema, jsonSchema }) => {
    if (zodSchema._zod.def.type === "custom") jsonSchema.not = {};
  },
});
writeFileSync("dist/schema.json", `${JSON.stringify({ title: "netpde problem", ...schema }, null, 1)}\n`);
chmodSync("dist/cli/bin.js", 0o755);

// Every file lands two folders below the package, so that the modules' relative URLs still hold.
rmSync("standalone", { recursive: true, force: true });
await build({
  entryPoints: {
    netpde: "dist/index.js",
    formats: "dist/formats/index.js",
    batch: "dist/batch/index.js",
    plot: "dist/plot/index.js",
    "worker-web": "dist/batch/worker-web.js",
  },
  outdir: "standalone/esm",
  bundle: true,
  splitting: true,
  minify: true,
  format: "esm",
  target: "es2022",
  logLevel: "warning",
});
