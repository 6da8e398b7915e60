import { causeOf } from '../system/errors.js';
import type { TimeSlicer } from '../system/time-slicer.js';
import type { Entry } from '../tags/entry.js';
import type { EntryNode, EntryTree } from './entry-tree.js';
import { type Edits, quoted } from './formats/item.js';
import { type Position, positionOf } from './position.js';

type Warn = (message: string) => void;

function cut(entry: Entry, from: number, to: number | undefined): Entry[] {
  const base = entry.start ?? 0;
  const end = to === undefined ? entry.end : Math.min(base + to, entry.end ?? Infinity);
  if (end !== undefined && end <= base + from) return [];
  const duration = end === undefined ? undefined : end - base - from;
  return [{ ...entry, start: from ? base + from : entry.start, end, duration }];
}

/** Applies a PM123 list's `shuffle` and `alt` options to the children of `root`. */
function nodesToPlay(root: EntryNode, entries: Entry[], options: string[]): EntryNode[] {
  const children = root.children?.slice() ?? [root];
  if (options.includes('shuffle') && !options.includes('noshuffle')) {
    for (let i = children.length - 1; i > 0; i--) {
      const other = Math.floor(Math.random() * (i + 1));
      [children[i], children[other]] = [children[other], children[i]];
    }
  }
  if (!options.includes('alt')) return children;
  const present = children.find(({ first, end }) => first < end && !entries[first].missing);
  return present ? [present] : children.slice(0, 1);
}

/** The entries of `tree` after a PM123 list's slice, options, gain and gaps. */
export async function applyEdits(
  { root, entries }: EntryTree,
  edits: Edits,
  slicer: TimeSlicer,
  warn: Warn,
): Promise<Entry[]> {
  if (!root || entries.length === 0) return [];
  const find = async (location?: string): Promise<Position | undefined> => {
    if (!location) return undefined;
    return positionOf(location, root, entries).catch((error) => {
      warn(`the position ${quoted(location)} is ignored: ${causeOf(error)}`);
      return undefined;
    });
  };
  const [from, to] = [await find(edits.from), await find(edits.to)];
  const sliced = (entry: Entry, index: number): Entry[] => {
    if (index < (from?.index ?? 0) || index > (to?.index ?? index)) return [];
    const start = index === from?.index ? from.seconds : 0;
    const end = index === to?.index ? to.seconds : undefined;
    if (!start && end === undefined) return [entry];
    const parts = cut(entry, start, end);
    return parts.length === 0 && entry.missing && !root.children ? [entry] : parts;
  };
  const result: Entry[] = [];
  for (const { first, end } of nodesToPlay(root, entries, edits.options ?? [])) {
    for (let index = first; index < end; index++) {
      for (const entry of sliced(entries[index], index)) {
        if (edits.gainDb) entry.gainDb = (entry.gainDb ?? 0) + edits.gainDb;
        result.push(entry);
      }
      if (slicer.isDue) await slicer.rest();
    }
  }
  const [head, tail] = [result[0], result[result.length - 1]];
  if (!head) warn(`the slice of ${quoted(root.path)} stops before it starts; skipped`);
  if (head && edits.gapBefore) head.gapBefore = (head.gapBefore ?? 0) + edits.gapBefore;
  if (tail && edits.gapAfter) tail.gapAfter = (tail.gapAfter ?? 0) + edits.gapAfter;
  return result;
}
