// Numbers and lists within sentences.

export function figure(value: number, digits = 7): string {
  return String(Number(value.toPrecision(digits)));
}

/** The first `named` phrases, and how many more there are. */
export function someOf(phrases: readonly string[], named = 12): string {
  const more = phrases.length - named;
  return phrases.slice(0, named).join(", ") + (more > 0 ? ` and ${String(more)} more` : "");
}
