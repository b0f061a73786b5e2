// Numbers and lists within sentences.

export function figure(value: number, digits = 7): string {
  return String(Number(value.toPrecision(digits)));
}

/** A whole number with commas. `toLocaleString` would take longer to load than a small solve takes. */
export function grouped(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** The first `named` phrases, and how many more there are of `count` in all. */
export function someOf(phrases: readonly string[], named = 12, count = phrases.length): string {
  const more = count - named;
  return phrases.slice(0, named).join(", ") + (more > 0 ? ` and ${String(more)} more` : "");
}
