// The status, the warnings, the charts and the tables of a solve.
import { type EveryResult, type Id, summarise } from "netpde";
import { plotCharts, plotVertices } from "netpde/plot";
import { box, make, showTip } from "./page.js";

const MOST_ROWS = 500;

function showState(state: "solving" | "solved" | "failed", tone: string, name: string, words: string): void {
  [document.body.dataset.state, box("verdict").className, box("stop").hidden] = [state, tone, state !== "solving"];
  box("status").replaceChildren(make("strong", {}, name), words);
  for (const id of ["save-result", "save-report"]) box(id).toggleAttribute("disabled", state !== "solved");
}

export function showWarnings(warnings: readonly string[]): void {
  box("warnings").replaceChildren(
    ...warnings.map((warning) => make("p", { className: "warning" }, `Warning: ${warning}`)),
  );
}

export function showSolving(): void {
  showState("solving", "", "Solving…", "");
  box("message").textContent = "";
}

export function showFailure(message: string): void {
  showState("failed", "bad", "Not solved.", "");
  box("message").textContent = message;
}

export function showVerdict(result: EveryResult, ms: number): void {
  const { tone, name, meaning } = summarise(result);
  const cost = result.status === "infeasible" ? "" : `Objective ${String(Number(result.objective.toPrecision(7)))}. `;
  showState("solved", tone, `${name}.`, ` ${meaning}\n${cost}It took ${ms.toFixed(0)} ms.`);
  box("status").dataset.elapsed = String(ms);
}

function table(header: string[], rows: string[][]): HTMLElement {
  const row = (cells: string[], tag: "th" | "td"): HTMLElement =>
    make("tr", {}, ...cells.map((cell) => make(tag, {}, cell)));
  const body = make("tbody", {}, ...rows.slice(0, MOST_ROWS).map((cells) => row(cells, "td")));
  const more = rows.length > MOST_ROWS ? `The saved report has the other ${String(rows.length - MOST_ROWS)} rows.` : "";
  return make("div", { tabIndex: 0 }, make("table", {}, make("thead", {}, row(header, "th")), body), more);
}

export function showDetails(result: EveryResult, vertex?: Id): void {
  const width = Math.max(box("answer").clientWidth - 32, 300);
  const chosen =
    vertex === undefined || result.kind === "supply"
      ? []
      : [plotVertices(result, { width, vertices: [vertex], title: `At vertex ${String(vertex)}` })];
  // The plots escape every id.
  box("charts").innerHTML = [...chosen, ...plotCharts(result, { width })].join("");
  // The page's own tip comes at once, and on a touch too.
  for (const title of box("charts").querySelectorAll("title")) {
    title.parentElement?.setAttribute("data-tip", title.textContent);
    title.remove();
  }
  const { figures, tables } = summarise(result);
  const shown = result.status === "infeasible" ? [] : [table(["figure", "value"], figures)];
  box("tables").replaceChildren(...tables.map(([header, ...rows]) => table(header, rows)), ...shown);
}

for (const name of ["pointermove", "pointerdown"] as const)
  addEventListener(name, (event) => {
    const target = event.target instanceof Element ? event.target : undefined;
    if (target?.id !== "map") showTip(target?.closest("[data-tip]")?.getAttribute("data-tip") ?? undefined, event);
  });
addEventListener("scroll", () => (box("tip").hidden = true), true);
