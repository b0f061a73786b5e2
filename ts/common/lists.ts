/** Several times faster than `Array.from`, which goes through an iterator. */
export function toList(values: Float64Array): number[] {
  const list = new Array<number>(values.length);
  for (let i = 0; i < values.length; i++) list[i] = values[i];
  return list;
}

export const evenShares = (count: number): Float64Array => new Float64Array(count).map((_, i) => i / (count - 1));

export const sameEntries = (a: ArrayLike<number> = [], b: ArrayLike<number> = []): boolean =>
  a.length === b.length && Array.from(a).every((entry, i) => entry === b[i]);
