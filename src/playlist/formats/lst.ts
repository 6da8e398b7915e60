import { parseGainNumber } from '../../tags/replay-gain.js';
import { checkCount, MAX_GAIN_DB, MAX_GAP_SECONDS } from '../limits.js';
import { type Details, type Edits, eachLine, type Item, type ListText, quoted } from './item.js';

function parseGaps(value: string): Edits | undefined {
  const [gapBefore, gapAfter] = value.split(',').map((part) => Number(part));
  if (!(gapBefore <= MAX_GAP_SECONDS && (gapAfter ?? 0) <= MAX_GAP_SECONDS)) return undefined;
  // A negative gap stands for the default, which is none.
  return { ...(gapBefore > 0 && { gapBefore }), ...(gapAfter > 0 && { gapAfter }) };
}

function parseGain(value: string): Edits | undefined {
  const gainDb = parseGainNumber(value);
  if (gainDb === -1000) return {};
  return gainDb !== undefined && Math.abs(gainDb) <= MAX_GAIN_DB ? { gainDb } : undefined;
}

const DIRECTIVES = new Map<string, (value: string) => Edits | undefined>([
  ['START', (from) => ({ from })],
  ['STOP', (to) => ({ to })],
  ['GAP', parseGaps],
  ['GAIN', parseGain],
  ['OPTIONS', (value) => ({ options: value.toLowerCase().split(/\W+/) })],
]);

function itemAt(line: string): Item {
  const match = /^https?:/i.test(line) ? null : /[\\/](?:\?([^\\/]*))?$/.exec(line);
  if (!match) return { location: line };
  const query = new URLSearchParams(match[1]);
  const isRecursive = /^(|1|on|yes|true)$/i.test(query.get('recursive') ?? 'no');
  const folder = { isRecursive, patterns: query.get('pattern')?.split(';') };
  return { location: line.slice(0, match.index + 1), folder };
}

/** PM123's playlist. Directives come before their entry; a `>` line after it is only a cache. */
export async function readLst(text: ListText): Promise<Item[]> {
  const items: Item[] = [];
  let details: Details | undefined;
  let edits: Edits | undefined;
  await eachLine(text, (line, number) => {
    if (line[0] === '>') return;
    if (line[0] !== '#') {
      checkCount(items.push({ ...itemAt(line), details, edits }));
      [details, edits] = [undefined, undefined];
      return;
    }
    const word = /^#(\w+)\s/.exec(line)?.[1].toUpperCase() ?? '';
    const value = line.slice(word.length + 1).trim();
    if (word === 'ALIAS') details = { title: value };
    const parse = DIRECTIVES.get(word);
    const found = parse?.(value);
    if (found) edits = { ...edits, ...found };
    else if (parse) text.warn(`line ${number}: ${quoted(line)} has no usable value; ignored`);
  });
  return items;
}
