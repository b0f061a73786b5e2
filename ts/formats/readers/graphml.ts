// GraphML, as OSMnx, NetworkX, Gephi and yEd write it.
import { SaxesParser } from "saxes";
import { show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import type { Point } from "../../graph/geometry.js";
import type { Edge, Vertex } from "../../graph/types.js";
import { type AttributedEdge, type Attributes, addEdges, describe } from "../network/attributes.js";
import type { Draft } from "../network/draft.js";

interface Element {
  tag: string;
  xml: Partial<Record<string, string>>;
  /** Its `data` children, by their keys' ids. */
  data: Map<string, string>;
  text: string;
  line: number;
  /** The centre of a yEd shape. */
  centre?: { x: number; y: number };
  /** The text in a yEd shape. */
  label?: string;
}

const KEPT = ["key", "graph", "node", "edge", "hyperedge"];

function parseElements(text: string): Element[] {
  const [parser, open, kept] = [new SaxesParser(), [] as Element[], [] as Element[]];
  const addText = (part: string): void => {
    const element = open.at(-1);
    if (element && ["data", "default", "NodeLabel"].includes(element.tag)) element.text += part;
  };
  parser.on("error", ({ message }) => {
    throw badFile(`this is not well-formed XML: ${message.replace(/^\d+:\d+: /, "")}`, parser.line);
  });
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("opentag", ({ name, attributes: xml }) => {
    const element: Element = {
      tag: name.slice(name.indexOf(":") + 1),
      xml,
      data: new Map(),
      text: "",
      line: parser.line,
    };
    if (open.length === 0 && element.tag !== "graphml")
      throw badFile(
        `this is XML with the root ${show(name)}, not GraphML. Export the network as GraphML.`,
        parser.line,
      );
    checkLimit("file", open.length + 1, LIMITS.nesting, "levels of nesting", "No network needs so many.");
    const inData = open.some(({ tag }) => tag === "data");
    if (KEPT.includes(element.tag) && open.at(-1)?.tag !== "data") kept.push(element);
    const node = inData && element.tag === "Geometry" ? open.findLast(({ tag }) => tag === "node") : undefined;
    if (node)
      node.centre = {
        x: Number(xml.x) + Number(element.xml.width ?? 0) / 2,
        y: -(Number(xml.y) + Number(element.xml.height ?? 0) / 2),
      };
    open.push(element);
  });
  parser.on("closetag", () => {
    const element = open.pop();
    const labelled = element?.tag === "NodeLabel" ? open.findLast(({ tag }) => tag === "node") : undefined;
    if (labelled) labelled.label ??= element?.text.trim();
    if (element?.tag === "data" || element?.tag === "default")
      open.at(-1)?.data.set(element.xml.key ?? "", element.text.trim());
  });
  // The text is decoded already, and blank lines above a declaration are harmless.
  parser.write(text.replace(/^(\s*)<\?xml[^>]*>/, "$1")).close();
  return kept;
}

/** OSMnx keeps a street's shape as well-known text, in either direction. */
function curve(wkt: unknown, from: Vertex, axes: number): Pick<Edge, "geometry"> | undefined {
  const inner = typeof wkt === "string" ? /^LINESTRING[ Z]*\((.*)\)$/is.exec(wkt)?.[1] : undefined;
  const points = inner?.split(",").map((point) => point.trim().split(/\s+/, axes).map(Number));
  if (!points || points.length < 2 || !points.every((point) => point.length > 1 && point.every(Number.isFinite)))
    return undefined;
  const gap = ([x, y]: Point): number => Math.hypot(x - (from.x ?? NaN), y - (from.y ?? NaN));
  return { geometry: gap(points[points.length - 1]) < gap(points[0]) ? points.reverse() : points };
}

export function readGraphml(text: string, draft: Draft): void {
  const elements = parseElements(text);
  const all = (wanted: string): Element[] => elements.filter(({ tag }) => tag === wanted);
  const keys = all("key");
  const names = new Map(keys.map(({ xml }) => [xml.id, xml["attr.name"] ?? xml.id]));
  const defaults = keys.filter(({ data }) => data.has(""));
  const attributesOf = ({ tag, data }: Element): Attributes => {
    const preset = defaults
      .filter(({ xml }) => [tag, "all"].includes(xml.for ?? "all"))
      .map((key) => [key.xml.id ?? "", key.data.get("")] as const);
    return Object.fromEntries([...preset, ...data].map(([id, value]) => [names.get(id) ?? id, value]));
  };
  for (const graph of all("graph")) {
    const { crs } = attributesOf(graph);
    if (typeof crs === "string") draft.setCrs(crs);
  }
  if (all("graph").length > 1) draft.warnings.add("The file has several or nested graphs, which were read as one");
  for (const { line } of all("hyperedge")) draft.warnings.add("A hyperedge was skipped", line);
  for (const node of all("node")) {
    if (node.xml.id === undefined) throw badFile("a node has no id.", node.line);
    describe(draft, draft.declare(node.xml.id, node.line), {
      ...node.centre,
      label: node.label,
      ...attributesOf(node),
    });
  }
  const edges = all("edge").map((element): AttributedEdge => {
    const [{ source: from, target: to, id }, { line }, attributes] = [element.xml, element, attributesOf(element)];
    if (from === undefined || to === undefined) throw badFile("an edge needs a source and a target.", line);
    for (const end of [from, to])
      if (!draft.has(end))
        draft.warnings.add("An edge names a node that the file does not list, so it was added", line);
    return {
      edge: {
        from,
        to,
        ...(id !== undefined && { id }),
        ...curve(attributes.geometry, draft.vertex(from), draft.heights ? 3 : 2),
      },
      attributes,
      line,
    };
  });
  // OSMnx numbers the edges between each pair of nodes from 0, which names nothing.
  if (
    new Set(edges.map(({ edge }) => edge.id)).size < edges.length &&
    edges.some(({ edge }) => edge.id !== undefined)
  ) {
    draft.warnings.add("The edges' ids repeat, so the edges go by their positions instead");
    for (const { edge } of edges) delete edge.id;
  }
  addEdges(draft, edges);
}
