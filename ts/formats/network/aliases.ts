// Lets the names in a file find their vertices.
import { show } from "../../common/errors.js";
import type { Warnings } from "../../common/file-errors.js";
import type { Vertex } from "../../graph/types.js";
import type { Id } from "../../problem/types.js";

/** A name becomes an alias unless it could mean two vertices. */
export function addAliases(named: readonly [Vertex, Id][], isId: (name: Id) => boolean, warnings: Warnings): void {
  const owners = new Map<string, Vertex | undefined>();
  for (const [vertex, name] of named) {
    const key = String(name);
    owners.set(key, owners.has(key) && owners.get(key) !== vertex ? undefined : vertex);
  }
  for (const [name, vertex] of owners) {
    if (name === "" || name === String(vertex?.id)) continue;
    if (isId(name)) warnings.add("A name is also another vertex's id, and finds that other vertex", show(name));
    else if (!vertex) warnings.add("Several vertices have one name, so it finds none. Use their ids", show(name));
    else vertex.aliases = [...(vertex.aliases ?? []), name];
  }
}
