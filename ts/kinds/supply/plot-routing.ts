import { invalid } from "../../common/errors.js";
import { widthFor } from "../../drawing/frame.js";
import type { PlotOptions } from "../../drawing/options.js";
import { shortened } from "../../drawing/svg.js";
import { FULL, IDLE, MOST_ROWS, PARTLY, block, plotSpans, shaded } from "../arcs/plot-spans.js";
import type { SupplyResult } from "./results.js";

export function routingChart(result: Omit<SupplyResult, "toJSON">, options: PlotOptions): string {
  const { routing, arcs } = result;
  if (!Array.isArray(routing))
    throw invalid("result", "has no routing. Pass what solve returned for the paper's supply model.");
  const starts = new Map(arcs.map(({ arc, from }) => [arc, String(from)]));
  const start = ({ arc }: (typeof routing)[0]): string => starts.get(arc) ?? "";
  const order = [...new Set(routing.map(start))];
  const rows = [...routing].sort((a, b) => order.indexOf(start(a)) - order.indexOf(start(b))).slice(0, MOST_ROWS);
  const width = widthFor(options);
  const names = rows.map((own) => (width < 500 ? String(own.arc) : `${shortened(start(own), 9)} → ${String(own.arc)}`));
  const spans = rows.flatMap((own, row) =>
    shaded(own.values, row, result, width, `${start(own)} → ${String(own.arc)}`),
  );
  return plotSpans(result, names, spans, [], {
    ...options,
    title: options.title ?? "Routing: each arc's share of the parts at its vertex",
    notes: [
      rows.length < routing.length && `The first ${String(rows.length)} of ${String(routing.length)} arcs are shown.`,
    ],
    keys: [block("none", IDLE), block("some", PARTLY), block("all", FULL)],
  });
}
