// What a misspelt word may have meant.
import { distance } from "fastest-levenshtein";

/** A known word that is at most one slip in three letters away. Case and separators do not count, nor do swapped neighbours count twice. */
export function closeTo(word: string, known: readonly string[]): string | undefined {
  const plain = (text: string): string =>
    text
      .slice(0, 100)
      .toLowerCase()
      .replace(/[\s_-]/g, "");
  const own = plain(word);
  const swaps = new Set(Array.from(own.slice(1), (_, i) => own.slice(0, i) + own[i + 1] + own[i] + own.slice(i + 2)));
  let [best, least] = [undefined as string | undefined, Infinity];
  for (const candidate of known) {
    const other = plain(candidate);
    const slips = other !== own && swaps.has(other) ? 1 : distance(own, other);
    if (slips < least && 3 * slips <= Math.max(own.length, other.length)) [best, least] = [candidate, slips];
  }
  return best;
}

/** A sentence for an unknown `word`. `plural` says what the known ones are. */
export function suggestion(word: string, known: readonly string[], plural: string): string {
  const close = closeTo(word, known);
  return close === undefined ? `The ${plural} are ${known.join(", ")}.` : `Did you mean "${close}"?`;
}
