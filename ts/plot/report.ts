import type { ProblemName, Result } from "../api/functions.js";
import { isPlanned } from "../planning/types.js";
import { invalid } from "../common/errors.js";
import { checkResult } from "../results/check.js";
import { tablesOf, headline } from "../results/summary.js";
import { plotControls, plotNetwork, plotOutflow, plotQueues, plotRouting } from "./charts.js";
import { escapeXml } from "./svg.js";

const STYLE = `body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: white; max-width: 800px; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.5rem; overflow-wrap: anywhere } svg { display: block; max-width: 100%; height: auto; margin: 1.5rem 0 }
table { margin-bottom: 1.5rem; border-collapse: collapse; font-variant-numeric: tabular-nums } th, td { text-align: left; padding: 0.15rem 2rem 0.15rem 0 }
thead th { border-bottom: 1px solid #bbb } .warning { background: #fff4d6; border-left: 4px solid #c98a00; padding: 0.5rem 0.75rem }`;

const row = (cells: readonly string[], tag: (i: number) => string): string =>
  `<tr>${cells.map((cell, i) => `<${tag(i)}>${escapeXml(cell)}</${tag(i)}>`).join("")}</tr>`;

const table = ([header, ...rows]: string[][]): string =>
  `<table><thead>${row(header, () => "th")}</thead><tbody>${rows.map((cells) => row(cells, () => "td")).join("\n")}</tbody></table>`;

/** One HTML page with the figures and pictures of a result. It has no scripts, and loads nothing. */
export function report(result: Result<ProblemName>, { title = "netpde result" }: { title?: string } = {}): string {
  checkResult(result, "supply", "state");
  if (!Object.hasOwn(result, "status")) throw invalid("result", "is a simulation. A report needs what solve returned.");
  const pictures = isPlanned(result)
    ? [plotNetwork(result), plotQueues(result)]
    : result.kind === "supply"
      ? [
          plotNetwork(result),
          plotOutflow(result),
          plotQueues(result),
          result.routing.length > 0 ? plotRouting(result) : "",
        ]
      : [plotNetwork(result), result.controls.length > 0 ? plotControls(result) : ""];
  // A supply result that a program saved with the first release has no warnings.
  const { warnings = [] } = result as { warnings?: string[] };
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeXml(title)}</title><style>${STYLE}</style></head>
<body><h1>${escapeXml(title)}</h1>
${warnings.map((warning) => `<p class="warning">Warning: ${escapeXml(warning)}</p>\n`).join("")}<table>${headline(
    result,
  )
    .map((cells) => row(cells, (i) => (i === 0 ? "th" : "td")))
    .join("")}</table>
${pictures.join("\n")}
${tablesOf(result).map(table).join("\n")}
</body></html>
`;
}
