// Makes a vertex a control or releases it. Every other control keeps what it says of itself.
import type { Control } from "netpde";
import { resolveHeld } from "../dist/control/controls.js";
import type { FlatGraph } from "../dist/graph/flat.js";

export function toggled(
  controls: readonly Control[],
  fixed: Record<string, number> | undefined,
  graph: FlatGraph,
  v: number,
): Control[] {
  const held = resolveHeld({ controls, fixed }, graph);
  const [c, vertex, kind] = [held.controls.indexOf(v), graph.vertices.ids[v], held.settings.at(0)?.kind];
  if (c < 0) return [...controls, kind ? { vertex, kind } : vertex];
  const { path, ...settings } = held.settings[c];
  // A rule for all leaves turns into a list of the other leaves.
  const others = held.controlIds.filter((_, i) => i !== c && held.settings[i].path === path);
  return controls.flatMap((control, i) =>
    `controls[${String(i)}]` === path ? others.map((id) => ({ vertex: id, ...settings })) : [control],
  );
}
