import type { Entry } from '../tags/entry.js';
import type { EntryNode } from './entry-tree.js';
import { quoted } from './formats/item.js';

/** A position in a list of entries: `seconds` after the start of the entry at `index`. */
export interface Position {
  index: number;
  seconds: number;
}

const TIME = /^(-?)(?:(?:(?:(\d+)(?::|d ?))?(\d+):)?(\d+):)?(\d+(?:\.\d*)?|\.\d+)$/;

function parseTime(step: string): { seconds: number; isFromEnd: boolean } | undefined {
  const [, sign, ...fields] = TIME.exec(step) ?? [];
  const [days, hours, minutes, seconds] = fields.map((field) => Number(field ?? 0));
  const total = ((days * 24 + hours) * 60 + minutes) * 60 + seconds;
  return Number.isFinite(total) ? { seconds: total, isFromEnd: sign === '-' } : undefined;
}

async function lengthOf({ path, start = 0, end, missing }: Entry): Promise<number> {
  if (missing) return 0;
  const { readTags } = await import('../tags/read-tags.js');
  const last = end ?? (/^https?:/i.test(path) ? undefined : (await readTags(path)).duration);
  if (last === undefined) throw new Error(`the length of ${quoted(path)} is not known`);
  return Math.max(0, last - start);
}

async function after(
  entries: Entry[],
  { first, end }: EntryNode,
  seconds: number,
): Promise<Position> {
  let index = first;
  for (; index < end - 1; index++) {
    const length = await lengthOf(entries[index]);
    if (seconds < length) break;
    seconds -= length;
  }
  return { index, seconds };
}

async function before(entries: Entry[], node: EntryNode, seconds: number): Promise<Position> {
  for (let index = node.end - 1; index >= node.first; index--) {
    const length = await lengthOf(entries[index]);
    if (seconds <= length) return { index, seconds: length - seconds };
    seconds -= length;
  }
  return { index: node.first, seconds: 0 };
}

const songsOf = (node: EntryNode): EntryNode[] => node.children?.flatMap(songsOf) ?? [node];

const comparable = (path: string): string =>
  `/${path.replaceAll('\\', '/').replace(/\/$/, '')}`.normalize().toLowerCase();

/**
 * A step is `name`, `"name"`, `name[n]` or `[n]`, where n counts from 1, or back from -1. A leading
 * `*` searches every depth.
 */
function childAt(parent: EntryNode, step: string): EntryNode {
  const [, star, text, nth = '1'] = /^(\*?)(.*?)(?:\[(-?\d+)\])?$/s.exec(step) ?? [];
  const name = comparable(text.replace(/^"(.*)"$/s, '$1').replace(/^(\.\.?[\\/])+/, ''));
  const among = star ? songsOf(parent) : (parent.children ?? []);
  const named = text ? among.filter(({ path }) => comparable(path).endsWith(name)) : among;
  const child = Number(nth) === 0 ? undefined : named.at(Number(nth) - (nth[0] === '-' ? 0 : 1));
  if (!child) throw new Error(`there is no ${quoted(step)} in ${quoted(parent.path)}`);
  return child;
}

/** Resolves a PM123 location: steps into nested lists, separated by `;`, then an optional time. */
export async function positionOf(
  location: string,
  root: EntryNode,
  entries: Entry[],
): Promise<Position> {
  const ancestors = [root];
  const steps = (location.match(/(?:"[^"]*"|[^;])+/g) ?? []).map((step) => step.trim());
  for (const [i, step] of steps.entries()) {
    const here = ancestors[ancestors.length - 1];
    const time = i === steps.length - 1 ? parseTime(step) : undefined;
    if (time) return (time.isFromEnd ? before : after)(entries, here, time.seconds);
    if (step === '/' || step === '\\') ancestors.length = 1;
    else if (step === '..') ancestors.length = Math.max(1, ancestors.length - 1);
    else if (!here.children) throw new Error(`${quoted(step)} is not a time`);
    else if (step) ancestors.push(childAt(here, step));
  }
  return { index: ancestors[ancestors.length - 1].first, seconds: 0 };
}
