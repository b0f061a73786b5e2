// Cytoscape's JSON (.cyjs): elements in two lists, or in one with their groups.
import { badFile } from "../../common/file-errors.js";
import { isObject } from "../../common/objects.js";
import type { Attributes } from "../network/attributes.js";
import type { Draft } from "../network/draft.js";
import { readNodeLink } from "./node-link.js";

export function readCytoscape(json: unknown, draft: Draft): void {
  const given = isObject(json) ? json.elements : json;
  const lists = isObject(given) ? [given.nodes ?? [], given.edges ?? []] : [given];
  if (!lists.every(Array.isArray)) throw badFile('Cytoscape JSON needs "elements", with lists of nodes and edges.');
  const [nodes, edges]: Attributes[][] = [[], []];
  for (const [i, element] of (lists.flat() as unknown[]).entries()) {
    if (!isObject(element) || !isObject(element.data)) throw badFile(`Element ${String(i)} needs an object "data".`);
    const { data, position, removed } = element;
    const isEdge = lists.length > 1 ? i >= lists[0].length : "source" in data && "target" in data;
    // The screen's y runs downward.
    const shown = isObject(position) && typeof position.y === "number" && { x: position.x, y: 0 - position.y };
    if (isEdge) edges.push({ ...data, ...(removed === true && { removed }) });
    else nodes.push({ ...(!("lon" in data || "longitude" in data) && shown), ...data });
  }
  readNodeLink({ nodes, edges, multigraph: true }, draft);
}
