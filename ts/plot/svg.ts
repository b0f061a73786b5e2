// Observable Plot draws into a DOM. This makes standalone SVG text of it, with a title and a legend inside.
import { createDocument } from "#plot-platform";
import * as Plot from "@observablehq/plot";

const PALETTE = [
  "#4269d0",
  "#e49a0b",
  "#ff725c",
  "#2fa596",
  "#3ca951",
  "#ff8ab7",
  "#a463f2",
  "#97bbf5",
  "#9c6b4e",
  "#7b8089",
];
export const LEGEND_ENTRIES = PALETTE.length;
export const seriesColour = (i: number): string => PALETTE[i % PALETTE.length];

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

export const TITLE_HEIGHT = 30;

/** `overlay` is SVG to draw on top, and may use the plot's scales. */
export function render(
  options: Plot.PlotOptions & { width: number; height: number },
  title: string,
  overlay: (plot: Plot.Plot) => string,
): string {
  const plot = Plot.plot({ ...options, document: createDocument() });
  const [width, height] = [String(options.width), String(options.height)];
  return (
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" aria-label="${escapeXml(title)}" ` +
    `font-family="system-ui, sans-serif" font-size="12" color="#222" fill="currentColor"><rect width="100%" height="100%" fill="white"/>` +
    `<g text-anchor="middle">${Array.from(plot.childNodes, serialise).join("")}</g>${label(title, 12, 20, ' font-size="15" font-weight="600"')}${overlay(plot)}</svg>`
  );
}
