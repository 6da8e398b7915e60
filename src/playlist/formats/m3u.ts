import { checkCount } from '../limits.js';
import {
  displayName,
  formatExtras,
  locationLine,
  parseExtras,
  parseLength,
  parseSliceOption,
  sliceOptions,
} from './details.js';
import { type Details, eachLine, type Item, type ListText, type Placed } from './item.js';

const HLS_TAG = /^#EXT-X-(TARGETDURATION|STREAM-INF|MEDIA|I-FRAME|ENDLIST)/i;

function parseInfo(value: string): Details {
  // Attributes may stand before the comma, and have commas of their own within quotes.
  const before = /^(?:[^",]|"[^"]*")*,/.exec(value)?.[0].length ?? value.indexOf(',') + 1;
  return {
    duration: parseLength(value),
    title: (before && value.slice(before).trim()) || undefined,
  };
}

const DIRECTIVES = new Map<string, (value: string) => Details>([
  ['#EXTINF', parseInfo],
  ['#EXTART', (value) => ({ artist: value.trim() || undefined })],
  ['#EXTALB', (value) => ({ album: value.trim() || undefined })],
  ['#EXTVLCOPT', parseSliceOption],
  ['#CHAINPLAY', parseExtras],
]);

export async function readM3u(text: ListText): Promise<Item[]> {
  const items: Item[] = [];
  let details: Details | undefined;
  await eachLine(text, (line) => {
    if (line[0] !== '#') {
      checkCount(items.push({ location: line, details }));
      details = undefined;
      return;
    }
    const colon = line.indexOf(':');
    const found = DIRECTIVES.get(line.slice(0, colon).toUpperCase())?.(line.slice(colon + 1));
    if (found) details = details ? Object.assign(details, found) : found;
    else if (HLS_TAG.test(line))
      throw new Error('it is an HLS stream, which plays only from its web address');
  });
  return items;
}

export function* writeM3u(placed: Placed[]): Iterable<string> {
  yield '#EXTM3U';
  for (const each of placed) {
    const { start, end, duration } = each.entry;
    const info = `${duration?.toFixed(3).replace(/\.?0+$/, '') ?? -1},${displayName(each.entry)}`;
    const extras = formatExtras(each.entry, { ...parseInfo(info), start, end: end || undefined });
    if (info !== '-1,') yield `#EXTINF:${info}`;
    for (const option of sliceOptions(each.entry)) yield `#EXTVLCOPT:${option}`;
    if (extras) yield `#CHAINPLAY:${extras}`;
    yield locationLine(each);
  }
}
