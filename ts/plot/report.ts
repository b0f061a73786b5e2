import type { ProblemName, Result } from "../api/functions.js";
import { invalid } from "../common/errors.js";
import type { Modes } from "../diffusion/modes.js";
import { checkResult } from "../results/check.js";
import { headline, modeTable, tablesOf } from "../results/summary.js";
import { verdictOf } from "../results/verdict.js";
import { chartsOf, tellingSteps } from "./gallery.js";
import { plotNetwork } from "./network.js";
import { isModes, plotModes } from "./modes.js";
import { escapeXml } from "./svg.js";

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

function partsOf(result: Result<ProblemName> | Modes): string[] {
  if (isModes(result))
    return [...warningsOf(result), forBothScreens((width) => [plotModes(result, { width })]), table(modeTable(result))];
  checkResult(result, "supply", "state");
  if (!Object.hasOwn(result, "status")) throw invalid("result", "is a simulation. A report needs what solve returned.");
  const { tone, name, meaning } = verdictOf(result);
  const steps = result.kind === "supply" ? undefined : tellingSteps(result);
  const [map, charts] = [
    forBothScreens((width) => [plotNetwork(result, { width, steps })]),
    forBothScreens((width) => chartsOf(result, width)),
  ];
  // The cost of what is no solution would only mislead.
  const figures = result.status === "infeasible" ? [] : headline(result);
  return [
    `<p class="status ${tone}"><strong>${name}.</strong> ${meaning}</p>`,
    ...warningsOf(result),
    `<div class="table"><table>${figures.map((cells) => row(cells, (i) => (i === 0 ? "th" : "td"))).join("")}</table></div>`,
    ...(result.kind === "elliptic" ? [map, charts] : [charts, map]),
    ...tablesOf(result).map(table),
  ];
}

/**
 * One HTML page with the status, the warnings, the pictures and the tables of a result, or of modes. It has no scripts, and
 * loads nothing.
 *
 * @example
 * const html = report(result, { title: "Three wells" });
 */
export function report(
  result: Result<ProblemName> | Modes,
  { title = "netpde result" }: { title?: string } = {},
): string {
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeXml(title)}</title><style>${STYLE}</style></head>
<body><h1>${escapeXml(title)}</h1>
${partsOf(result).join("\n")}
</body></html>
`;
}
