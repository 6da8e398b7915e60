const letters = (word: string): string => word.toLowerCase().replace(/[-_\s]/g, '');

/** The fewest insertions, deletions and replacements that turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const above = row;
    row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      row.push(Math.min(above[j] + Number(a[i] !== b[j]), above[j + 1] + 1, row[j] + 1));
    }
  }
  return row[b.length];
}

/** Returns the word that `typed` most likely misspells, shortens or lengthens, if there is one. */
export function closestWord(typed: string, words: readonly string[]): string | undefined {
  const text = letters(typed);
  if (text.length < 3) return undefined;
  return words
    .map((word) => ({ word, other: letters(word), edits: editDistance(text, letters(word)) }))
    .sort((a, b) => a.edits - b.edits)
    .find(
      ({ other, edits }) =>
        edits <= Math.ceil(text.length / 4) || other.includes(text) || text.includes(other),
    )?.word;
}
