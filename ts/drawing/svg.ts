// Observable Plot draws into a DOM. This makes standalone SVG text of it.
import { createDocument } from "#drawing-platform";
import * as Plot from "@observablehq/plot";

export function shortened(text: string, length = 18): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

/** Characters that XML cannot hold, even as references, are replaced. */
export function escapeXml(text: string): string {
  return text
    .replace(/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, "\ufffd")
    .replace(/[&<>"']/g, (mark) => `&#${String(mark.charCodeAt(0))};`);
}

/** Every attribute and text is escaped here, so that nothing rests on how a DOM serialises. */
function serialise(node: Node): string {
  if (node.nodeType !== node.ELEMENT_NODE) return escapeXml(node.textContent ?? "");
  const { localName, attributes, childNodes } = node as Element;
  if (localName === "style") return "";
  const written = Array.from(
    attributes,
    ({ name, value }) => ` ${name}="${escapeXml(name === "d" ? value.replace(/(\.\d)\d+/g, "$1") : value)}"`,
  );
  return `<${localName}${written.join("")}>${Array.from(childNodes, serialise).join("")}</${localName}>`;
}

export function label(text: string, x: number, y: number, style = ""): string {
  return `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}"${style}>${escapeXml(text)}</text>`;
}

/** About the width of a text in pixels. Wide scripts take twice the room of Latin letters. */
export function widthOf(text: string, size = 12): number {
  return 0.58 * size * (text.length + (text.match(/[\u2e80-\ud7ff\uff00-\uff60]/g)?.length ?? 0));
}

/** The marks of a plot, as SVG text. */
export function draw(options: Plot.PlotOptions): string {
  const plot = Plot.plot({ ...options, document: createDocument() });
  return `<g text-anchor="middle">${Array.from(plot.childNodes, serialise).join("")}</g>`;
}

/** A picture that stands by itself. `description` is what a screen reader says. */
export function standalone(body: string, width: number, height: number, description: string): string {
  const [w, h] = [String(width), String(height)];
  return (
    `<svg xmlns="http://www.w3.org/2000/svg" width="${w}" height="${h}" viewBox="0 0 ${w} ${h}" role="img" aria-label="${escapeXml(description)}" ` +
    `font-family="system-ui, sans-serif" font-size="12" color="#222" fill="currentColor"><rect width="100%" height="100%" fill="white"/>${body}</svg>`
  );
}
