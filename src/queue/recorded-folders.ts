import { type ExpandOptions, expandInputs } from '../playlist/inputs.js';
import type { Entry } from '../tags/entry.js';

/** A folder with fewer entries is read from the disk sooner than the library could start. */
const ASK_AFTER_ENTRIES = 100;

/** Gives the entries of a folder in batches, from an index on. */
export type RecordedEntries = (from: number) => AsyncIterable<Entry[]>;

/** Resolves to undefined unless `input` is a folder whose entries are known. It never rejects. */
export type FolderRecords = (input: string) => Promise<RecordedEntries | undefined>;

/**
 * Expands one input from the disk, so that its first track plays at once. If it proves to be a
 * large folder of which there are records, the rest of it comes from those.
 */
export async function* expandWithRecords(
  input: string,
  options: ExpandOptions,
  recordsOf: FolderRecords,
): AsyncIterable<Entry[]> {
  let asked: Promise<unknown> | undefined;
  let recorded: RecordedEntries | undefined;
  let count = 0;
  let remainder: { others: Entry[]; rest: AsyncIterator<Entry[]> } | undefined;
  for await (const batch of expandInputs([input], options)) {
    const last = batch[batch.length - 1];
    count += batch.length;
    if (count >= ASK_AFTER_ENTRIES)
      asked ??= recordsOf(input).then((found) => {
        recorded = found;
      });
    yield batch;
    const rest = recorded?.(count - 1)[Symbol.asyncIterator]();
    recorded = undefined;
    // The records take over only if they agree with the disk on where it has got to.
    const [same, ...others]: Entry[] = (await rest?.next().catch(() => undefined))?.value ?? [];
    if (!rest || same?.path !== last.path || same.start !== last.start) continue;
    remainder = { others, rest };
    break;
  }
  if (!remainder) return;
  const { others, rest } = remainder;
  yield others;
  yield* { [Symbol.asyncIterator]: () => rest };
}
