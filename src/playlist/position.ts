import type { Entry } from '../tags/entry.js';
import { quoted } from './formats/item.js';
import type { Branch } from './sink.js';

/** A place among entries: in the one at `index`, `seconds` after its own start. */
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

async function after(entries: Entry[], { first, end }: Branch, seconds: number): Promise<Position> {
  let index = first;
  for (; index < end - 1; index++) {
    const length = await lengthOf(entries[index]);
    if (seconds < length) break;
    seconds -= length;
  }
  return { index, seconds };
}

async function before(entries: Entry[], branch: Branch, seconds: number): Promise<Position> {
  for (let index = branch.end - 1; index >= branch.first; index--) {
    const length = await lengthOf(entries[index]);
    if (seconds <= length) return { index, seconds: length - seconds };
    seconds -= length;
  }
  return { index: branch.first, seconds: 0 };
}

const songsOf = (branch: Branch): Branch[] => branch.children?.flatMap(songsOf) ?? [branch];

const comparable = (path: string): string =>
  `/${path.replaceAll('\\', '/').replace(/\/$/, '')}`.normalize().toLowerCase();

/** A step is `name`, `"name"`, `name[n]` or `[n]`, from 1 or from -1; `*` looks at every depth. */
function childAt(parent: Branch, step: string): Branch {
  const [, star, text, nth = '1'] = /^(\*?)(.*?)(?:\[(-?\d+)\])?$/s.exec(step) ?? [];
  const name = comparable(text.replace(/^"(.*)"$/s, '$1').replace(/^(\.\.?[\\/])+/, ''));
  const among = star ? songsOf(parent) : (parent.children ?? []);
  const named = text ? among.filter(({ path }) => comparable(path).endsWith(name)) : among;
  const child = Number(nth) === 0 ? undefined : named.at(Number(nth) - (nth[0] === '-' ? 0 : 1));
  if (!child) throw new Error(`there is no ${quoted(step)} in ${quoted(parent.path)}`);
  return child;
}

/** Follows a PM123 location: steps into nested lists, separated by `;`, and at last a time. */
export async function positionOf(
  location: string,
  root: Branch,
  entries: Entry[],
): Promise<Position> {
  const trail = [root];
  const steps = (location.match(/(?:"[^"]*"|[^;])+/g) ?? []).map((step) => step.trim());
  for (const [i, step] of steps.entries()) {
    const here = trail[trail.length - 1];
    const time = i === steps.length - 1 ? parseTime(step) : undefined;
    if (time) return (time.isFromEnd ? before : after)(entries, here, time.seconds);
    if (step === '/' || step === '\\') trail.length = 1;
    else if (step === '..') trail.length = Math.max(1, trail.length - 1);
    else if (!here.children) throw new Error(`${quoted(step)} is not a time`);
    else if (step) trail.push(childAt(here, step));
  }
  return { index: trail[trail.length - 1].first, seconds: 0 };
}
