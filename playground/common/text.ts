// The problem as the text that the user sees. Every slider and button changes the problem only through this text.

export type Json = Record<string, unknown>;

const isObject = (value: unknown): value is Json =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const LINE = 52;

/** JSON in which whatever is short, and each entry of a list, stays on one line. */
export function formatted(value: unknown, indent = ""): string {
  const flat = (own: unknown): string =>
    Array.isArray(own)
      ? `[${own.map(flat).join(", ")}]`
      : isObject(own)
        ? `{ ${entries(own, flat).join(", ")} }`
        : JSON.stringify(own);
  const entries = (own: Json, write: (part: unknown) => string): string[] =>
    Object.entries(own).flatMap(([key, part]) => (part === undefined ? [] : `${JSON.stringify(key)}: ${write(part)}`));
  const [short, inner] = [flat(value), `${indent}  `];
  if (indent.length + short.length <= LINE || typeof value !== "object" || value === null) return short;
  if (isObject(value))
    return `{\n${inner}${entries(value, (part) => formatted(part, inner)).join(`,\n${inner}`)}\n${indent}}`;
  const lines = [""];
  for (const entry of (value as unknown[]).map(flat)) {
    const last = lines.length - 1;
    if (lines[last] === "" || inner.length + lines[last].length + entry.length < LINE)
      lines[last] += `${lines[last] && ", "}${entry}`;
    else lines.push(entry);
  }
  return `[\n${inner}${lines.join(`,\n${inner}`)}\n${indent}]`;
}

/** `undefined` unless the text is a JSON object. */
export function jsonOf(text: string): Json | undefined {
  try {
    const json: unknown = JSON.parse(text);
    return isObject(json) ? json : undefined;
  } catch {
    return undefined;
  }
}

/** The keys of the sliders as `after` has them, if the two texts differ in nothing else. Such a change needs no new reading. */
export function slidTo(before: string, after: string): { beta: number; lower?: number; upper?: number } | undefined {
  const [old, now] = [before, after].map(jsonOf);
  if (!old || !now || after !== formatted(now) || typeof now.beta !== "number") return undefined;
  const rest = (json: Json): string => JSON.stringify({ ...json, beta: undefined, lower: undefined, upper: undefined });
  const { beta, lower, upper } = now as { beta: number; lower?: number; upper?: number };
  return rest(old) === rest(now) ? { beta, lower, upper } : undefined;
}
