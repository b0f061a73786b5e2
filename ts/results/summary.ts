// A result in a few rows of text, for the terminal and for the report page.
import type { Result } from "../api/functions.js";
import { extent } from "../common/extent.js";

export function figure(value: number, digits = 7): string {
  return String(Number(value.toPrecision(digits)));
}

/** Pairs of a name and a value. */
export function headline(result: Result): string[][] {
  const rows = [
    ["status", result.status],
    ["objective", figure(result.objective, 10)],
    [
      "method",
      `${result.method}, ${String(result.iterations)} ${result.iterations === 1 ? "iteration" : "iterations"}`,
    ],
  ];
  if (result.kind !== "supply") {
    const { cost, residual, state } = result;
    const parts = `${figure(cost.tracking)} tracking + ${figure(cost.control)} control`;
    return [
      ...rows,
      ["cost", parts],
      ["residual", residual.toExponential(1)],
      ["unknowns", state.length.toLocaleString("en")],
    ];
  }
  const { bound, balance, overflow, maintenance, dt } = result;
  if (bound !== undefined) rows.push(["bound", figure(bound, 10)]);
  if (overflow > 0 && !result.feasible)
    rows.push(["not feasible", `a queue exceeds its buffer by ${figure(overflow, 3)}`]);
  const [entered, delivered, queued, inTransit] = [
    balance.entered,
    balance.delivered,
    balance.queued,
    balance.inTransit,
  ].map((parts) => figure(Number(parts.toFixed(9)), 5));
  rows.push(["parts", `${entered} entered: ${delivered} delivered, ${queued} queued, ${inTransit} in transit`]);
  return [
    ...rows,
    ...maintenance.map(({ arc, start }) => [
      "maintenance",
      `arc ${String(arc)} from step ${String(start)} (time ${figure(start * dt)})`,
    ]),
  ];
}

/** A header, then a row for each control or arc. */
export function details(result: Result): string[][] {
  if (result.kind === "elliptic") {
    return [
      ["control", "value", "flux", "at bound"],
      ...result.controls.map(({ vertex, value, flux, active }) => [
        String(vertex),
        figure(value),
        figure(flux),
        active ?? "",
      ]),
    ];
  }
  if (result.kind === "parabolic") {
    const rows = result.controls.map(({ vertex, values, active }) => [
      String(vertex),
      ...extent(values).map((value) => figure(value)),
      String(active.filter(Boolean).length),
    ]);
    return [["control", "least", "greatest", "steps at a bound"], ...rows];
  }
  const rows = result.arcs.map(({ arc, from, to, utilisation, queue }) => [
    String(arc),
    String(from),
    String(to),
    `${(100 * utilisation).toFixed(1)}%`,
    figure(Number(extent(queue)[1].toFixed(9)), 4),
  ]);
  return [["arc", "from", "to", "utilisation", "longest queue"], ...rows];
}
