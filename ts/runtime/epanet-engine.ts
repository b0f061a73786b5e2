// EPANET with its WebAssembly, which the build makes into one module that imports nothing.
import { EpanetEngine } from "epanet-js/engines/v2.3.5";
import { Workspace } from "epanet-js/slim";

// The package's own declarations do not resolve under Node's rules for modules.
const Slim = Workspace as new () => { loadModuleVersion(engine: unknown): Promise<void> };

export async function openWorkspace(): Promise<unknown> {
  const workspace = new Slim();
  await workspace.loadModuleVersion(EpanetEngine);
  return workspace;
}
