import { resolve } from "node:path";
import ts from "typescript";

export const ENTRIES = ["netpde", ...["node", "formats", "batch", "queue", "plot"].map((name) => `netpde/${name}`)];

/** What `tsc --strict` makes of these files, by name, as if they lay in the package. */
export function typecheck(files) {
  const sources = new Map(Object.entries(files).map(([name, text]) => [resolve("test", name), text]));
  const options = { strict: true, noEmit: true, checkJs: true, skipLibCheck: true, types: ["node"] };
  Object.assign(options, { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022 });
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => sources.get(name) ?? ts.sys.readFile(name);
  const program = ts.createProgram([...sources.keys()], options, host);
  const errors = () => ts.getPreEmitDiagnostics(program).map((own) => ts.formatDiagnostic(own, host));
  return { program, errors };
}
