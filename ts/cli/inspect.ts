import { withoutUndefined } from "../common/objects.js";
import { figure } from "../common/words.js";
import { readGraph } from "../documents/paths.js";
import type { GraphOptions } from "../formats/text/options.js";
import { inspect } from "../graph/inspect.js";
import { print, table } from "./output.js";
import { EXIT, numberFlag, readArguments, usageError, warn } from "./terminal.js";

function readColumn(assignment: string): [string, string | number] {
  const [, role, name] = /^([^=]+)=(.+)$/s.exec(assignment) ?? [];
  if (!role) throw usageError("--column takes ROLE=NAME, such as length=km.");
  return [role, /^\d+$/.test(name) ? Number(name) : name];
}

export async function run(args: string[]): Promise<number> {
  const [text, flag] = [{ type: "string" }, { type: "boolean" }] as const;
  const readerFlags = {
    format: text,
    encoding: text,
    delimiter: text,
    decimal: text,
    lengths: text,
    coordinates: text,
    snap: text,
  };
  const switches = {
    json: flag,
    geographic: flag,
    planar: flag,
    "join-interior": flag,
    "merge-reverse": flag,
    "largest-component": flag,
    heights: flag,
    flat: flag,
    "keep-closed": flag,
  };
  const { flags, path } = readArguments(
    args,
    { ...readerFlags, ...switches, column: { type: "string", multiple: true } },
    "network file",
  );
  const options = withoutUndefined({
    format: flags.format,
    encoding: flags.encoding,
    delimiter: flags.delimiter?.replace(/^(\\t|tab)$/, "\t"),
    decimal: flags.decimal,
    lengths: flags.lengths,
    coordinates: flags.coordinates,
    columns: flags.column && Object.fromEntries(flags.column.map(readColumn)),
    geographic: flags.planar ? false : flags.geographic,
    snap: numberFlag("snap", flags.snap),
    joinInterior: flags["join-interior"],
    mergeReverse: flags["merge-reverse"],
    largestComponent: flags["largest-component"],
    heights: flags.flat ? false : flags.heights,
    keepClosed: flags["keep-closed"],
  });
  const { graph, format, warnings } = await readGraph(path, options as GraphOptions);
  const summary = inspect(graph);
  warnings.forEach(warn);
  if (flags.json) {
    await print(`${JSON.stringify({ ...summary, format, warnings })}\n`);
    return EXIT.solved;
  }
  const { isolatedVertices: isolated } = summary;
  await print(
    table([
      ["format", format],
      ["vertices", String(summary.vertices)],
      ["edges", String(summary.edges)],
      [
        "components",
        `${String(summary.components)}${summary.components > 1 ? ` (the largest has ${String(summary.largestComponent)} vertices)` : ""}`,
      ],
      ["total length", figure(summary.totalLength, 10)],
      ["lengths", `${figure(summary.minLength)} to ${figure(summary.maxLength)}`],
      ["loops", String(summary.loops)],
      ["parallel edges", String(summary.parallelEdges)],
      ["leaves", String(summary.leaves)],
      [
        "isolated vertices",
        `${String(isolated.length)}${isolated.length > 0 ? ` (${isolated.slice(0, 10).join(", ")}${isolated.length > 10 ? ", …" : ""})` : ""}`,
      ],
    ]),
  );
  return EXIT.solved;
}
