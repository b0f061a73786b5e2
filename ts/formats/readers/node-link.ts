// Node-link JSON, as NetworkX, d3 and graphology write it.
import { show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import { isObject } from "../../common/objects.js";
import { isId } from "../../problem/id-index.js";
import type { Id } from "../../problem/types.js";
import { type AttributedEdge, type Attributes, addEdges, describe } from "../network/attributes.js";
import type { Draft } from "../network/draft.js";

/** NetworkX allows any value as an id, and writes a tuple as a list. */
function asId(value: unknown): Id | undefined {
  if (isId(value)) return value;
  return Array.isArray(value) || typeof value === "number" ? JSON.stringify(value) : undefined;
}

/** graphology keeps attributes in an object of their own. */
function attributesOf(entry: Attributes): Attributes {
  return isObject(entry.attributes) ? entry.attributes : entry;
}

function objects(list: unknown, key: string): Attributes[] {
  if (!Array.isArray(list)) throw badFile(`Node-link JSON needs a list of "${key}", but has ${show(list)}.`);
  return list.map((entry: unknown, i) => {
    if (isObject(entry)) return entry;
    if (key === "nodes" && isId(entry)) return { id: entry };
    throw badFile(`${key}[${String(i)}] must be an object, but is ${show(entry)}.`);
  });
}

export function readNodeLink(json: unknown, draft: Draft): void {
  const root = isObject(json) ? json : {};
  const key = "links" in root ? "links" : "edges";
  if (!(key in root))
    throw badFile('This JSON is neither GeoJSON nor node-link data, which has "nodes" and "links" or "edges".');
  const [nodes, links] = [objects(root.nodes ?? root.vertices ?? [], "nodes"), objects(root[key], key)];
  const written = links.map((link, i) =>
    [link.source ?? link.from, link.target ?? link.to].map((end) => {
      // After a d3 simulation, the ends are the nodes themselves.
      const id = asId(isObject(end) ? (end.id ?? end.index ?? end.name) : end);
      if (id === undefined) throw badFile(`${key}[${String(i)}] needs a "source" and a "target".`);
      return id;
    }),
  );
  const positional = written.every((ends) =>
    ends.every((end) => typeof end === "number" && end >= 0 && end < nodes.length),
  );
  const ids = nodes.map((node, i) => asId(node.id ?? node.key ?? (positional ? i : node.name)) ?? i);
  nodes.forEach((node, i) => {
    describe(draft, draft.declare(ids[i]), attributesOf(node));
  });
  const crs = isObject(root.graph) ? root.graph.crs : undefined;
  if (typeof crs === "string") draft.setCrs(crs);
  const byPosition = positional && written.some((ends) => ends.some((end) => !draft.has(end)));
  if (byPosition)
    draft.warnings.add("The links' ends are not the nodes' ids, so they were read as positions in the list of nodes");
  const edges = links.map((link, i): AttributedEdge => {
    const [from, to] = written[i].map((end) => (byPosition ? ids[end as number] : end));
    const unknown = nodes.length > 0 ? [from, to].find((end) => !draft.has(end)) : undefined;
    if (unknown !== undefined)
      throw badFile(`${key}[${String(i)}] names the node ${show(unknown)}, which is not in "nodes".`);
    // NetworkX's "key" only tells parallel edges apart.
    const id = link.id ?? ("multigraph" in root ? undefined : link.key);
    return { edge: { from, to, ...(isId(id) && { id }) }, attributes: attributesOf(link) };
  });
  addEdges(draft, edges);
}
