import { summarise, tablesOf } from "../api/summary.js";
import type { EveryResult, EverySimulation } from "../api/types.js";
import { escapeXml } from "../drawing/svg.js";
import { type Modes, modeTable } from "../kinds/diffusion/modes.js";
import { isModes, plotModes } from "../kinds/diffusion/plot-modes.js";
import { optionsOf } from "../problem/validate.js";
import { picturesOf } from "./kinds.js";

/** Text in a picture cannot flow, so each is drawn for a wide screen and for a narrow one. */
const WIDTHS = { wide: 800, narrow: 360 };
/** A picture with more characters than this is drawn only once. */
const LARGE = 1_500_000;

const STYLE = `body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: white; max-width: 800px; margin: 1.5rem auto; padding: 0 15px; overflow-wrap: anywhere }
h1 { font-size: 1.5rem; margin: 0 0 .75rem } svg { display: block; max-width: 100%; height: auto; margin: 1.75rem 0 }
.narrow { display: none } @media (max-width: 560px) { .wide { display: none } .narrow { display: block } .narrow svg { width: 100% } }
.table { overflow: auto; max-height: 34rem; margin: 1.25rem 0 } table { border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal }
th, td { text-align: left; vertical-align: top; padding: .15rem 1.25rem .15rem 0 } thead th { border-bottom: 1px solid #bbb; position: sticky; top: 0; background: white }
@media (max-width: 560px) { table { font-size: 13px } th, td { padding-right: .7rem } }
.status, .warning { border-left: 5px solid; padding: .5rem .75rem; margin: .5rem 0 } .warning, .doubtful { background: #fff4d6; border-color: #c98a00 }
.good { background: #e7f4e8; border-color: #2e7d32 } .bad { background: #b3261e; border-color: #7f1710; color: white }`;

const row = (cells: readonly string[], tag: (i: number) => string): string =>
  `<tr>${cells.map((cell, i) => `<${tag(i)}>${escapeXml(cell)}</${tag(i)}>`).join("")}</tr>`;

const table = ([header, ...rows]: string[][]): string =>
  `<div class="table"><table><thead>${row(header, () => "th")}</thead><tbody>${rows.map((cells) => row(cells, () => "td")).join("\n")}</tbody></table></div>`;

function forBothScreens(draw: (width: number) => string[]): string {
  const wide = draw(WIDTHS.wide).join("\n");
  return wide.length > LARGE
    ? wide
    : `<div class="wide">${wide}</div>\n<div class="narrow">${draw(WIDTHS.narrow).join("\n")}</div>`;
}

// A supply result that a program saved with the first release has no warnings.
const warningsOf = ({ warnings = [] }: { warnings?: string[] }): string[] =>
  warnings.map((warning) => `<p class="warning">Warning: ${escapeXml(warning)}</p>`);

function partsOf(result: EveryResult | EverySimulation | Modes): string[] {
  if (isModes(result))
    return [...warningsOf(result), forBothScreens((width) => [plotModes(result, { width })]), table(modeTable(result))];
  const pictures = picturesOf(result);
  const [map, charts] = [
    forBothScreens((width) => [pictures.overview(result, width)]),
    forBothScreens((width) => pictures.charts(result, width)),
  ];
  const drawn = pictures.startsWithNetwork?.(result) ? [map, charts] : [charts, map];
  if (!("status" in result)) return [...warningsOf(result), ...drawn, ...tablesOf(result).map(table)];
  const { tone, name, meaning, figures, tables } = summarise(result);
  // The cost of what is no solution would only mislead.
  const shown = result.status === "infeasible" ? [] : figures;
  return [
    `<p class="status ${tone}"><strong>${name}.</strong> ${meaning}</p>`,
    ...warningsOf(result),
    `<div class="table"><table>${shown.map((cells) => row(cells, (i) => (i === 0 ? "th" : "td"))).join("")}</table></div>`,
    ...drawn,
    ...tables.map(table),
  ];
}

/**
 * One HTML page with the status, the warnings, the pictures and the tables of a result, a simulation or modes. It has no scripts, and
 * loads nothing.
 *
 * @example
 * const html = report(result, { title: "Three wells" });
 */
export function report(result: EveryResult | EverySimulation | Modes, options?: { title?: string }): string {
  const { title = "netpde result" } = optionsOf(options);
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeXml(title)}</title><style>${STYLE}</style></head>
<body><h1>${escapeXml(title)}</h1>
${partsOf(result).join("\n")}
</body></html>
`;
}
