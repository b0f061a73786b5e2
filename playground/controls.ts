// Makes a vertex a control or releases it. Every other control keeps what it says of itself.
import type { Control } from "netpde";
import type { SceneVertex } from "netpde/plot";

const asObject = (control: Control): Exclude<Control, string | number> =>
  typeof control === "object" ? control : { vertex: control };

/** `vertices` are those of the last result, which tell what the rules among the controls have picked. */
export function toggled(controls: readonly Control[], vertices: readonly SceneVertex[], v: number): Control[] {
  const [{ id, control: picked }, entries] = [vertices[v], controls.map(asObject)];
  const named = entries.findIndex((entry) => "vertex" in entry && String(entry.vertex) === String(id));
  if (named >= 0) return controls.toSpliced(named, 1);
  const entry = picked === undefined ? undefined : entries.at(picked);
  if (picked === undefined || !entry) {
    const kind = entries.at(0)?.kind;
    return [...controls, kind ? { vertex: id, kind } : id];
  }
  // A rule for all leaves turns into a list of the other leaves.
  const others = "all" in entry ? vertices.filter(({ control }, w) => control === picked && w !== v) : [];
  return controls.toSpliced(picked, 1, ...others.map((other) => ({ vertex: other.id, ...entry, all: undefined })));
}
