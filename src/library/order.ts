/** Sorts by the first of each value's keys, then by the second, and so on. */
export function sortedBy<T>(values: Iterable<T>, keysOf: (value: T) => (string | number)[]): T[] {
  return Array.from(values, (value) => ({ value, keys: keysOf(value) }))
    .sort((a, b) => {
      const at = a.keys.findIndex((key, i) => key !== b.keys[i]);
      return at < 0 ? 0 : a.keys[at] < b.keys[at] ? -1 : 1;
    })
    .map(({ value }) => value);
}
