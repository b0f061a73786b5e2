import type { Remote } from "comlink";
import type { Schedule, SupplyProblem, SupplyResult } from "netpde";
import { element, latestOnly, short, showStatus } from "./page.js";
import type { Solver } from "./solver.js";

const peak = (schedule: Schedule): number =>
  typeof schedule === "number" ? schedule : Math.max(0, ...schedule.map(({ value }) => value));

/** A schedule keeps its shape, and gets a new peak. */
function withPeak(schedule: Schedule, wanted: number): Schedule {
  return typeof schedule === "number"
    ? wanted
    : schedule.map(({ until, value }) => ({ until, value: (value / (peak(schedule) || 1)) * wanted }));
}

/** Shows the problem until `signal` aborts. */
export async function showSupply(solver: Remote<Solver>, problem: SupplyProblem, signal: AbortSignal): Promise<void> {
  const { plotNetwork, plotOutflow, plotQueues, plotRouting } = await import("netpde/plot");
  const rows = problem.network.arcs.map(({ id, capacity }) => {
    const [label, output, slider] = [
      document.createElement("label"),
      document.createElement("output"),
      document.createElement("input"),
    ];
    Object.assign(slider, { type: "range", min: 0, max: 3 * peak(capacity) || 1, step: "any", value: peak(capacity) });
    label.append(String(id), output, slider);
    return { label, output, slider };
  });
  const update = latestOnly(async () => {
    const began = performance.now();
    for (const { output, slider } of rows) output.value = short(slider.valueAsNumber);
    const arcs = problem.network.arcs.map((arc, e) => ({
      ...arc,
      capacity: withPeak(arc.capacity, rows[e].slider.valueAsNumber),
    }));
    const result: SupplyResult = await solver.solveSupply({
      ...problem,
      network: { arcs },
      solver: { timeLimit: 0.5, ...problem.solver },
    });
    if (signal.aborted) return;
    const size = { width: 560, height: 300 };
    // The plots escape every id.
    element("charts", HTMLElement).innerHTML = [
      plotNetwork(result, size),
      plotOutflow(result, size),
      plotQueues(result, size),
      plotRouting(result, { ...size, title: "Routing" }),
    ].join("");
    showStatus(result, began);
  });
  for (const { slider } of rows) slider.addEventListener("input", update, { signal });
  element("capacities", HTMLElement).replaceChildren(...rows.map(({ label }) => label));
  update();
}
