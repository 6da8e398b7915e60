import { checkCount } from '../limits.js';
import { displayName, formatExtras, locationLine, parseExtras, parseLength } from './details.js';
import { type Details, eachLine, type Item, type ListText, type Placed } from './item.js';

interface Numbered extends Item {
  number: number;
  details: Details;
}

/** The numbers give the order. They may have holes, and `NumberOfEntries` is not trusted. */
export async function readPls(text: ListText): Promise<Item[]> {
  const all: Numbered[] = [];
  // A sparse array grows without the long pauses of a large Map.
  const latest: Numbered[] = [];
  let hasHeading = false;
  await eachLine(text, (line) => {
    const match = /^(file|title|length|chainplay)(\d{1,9})\s*=/i.exec(line);
    hasHeading ||= /^\[playlist\]/i.test(line);
    if (!match) return;
    const [key, number] = [match[1].toLowerCase(), Number(match[2])];
    const value = line.slice(match[0].length).trim();
    // Lists that were joined end to end use a number twice.
    if (!latest[number] || (key === 'file' && latest[number].location)) {
      latest[number] = { number, location: '', details: {} };
      checkCount(all.push(latest[number]));
    }
    const item = latest[number];
    if (key === 'file') item.location = value;
    else if (key === 'title') item.details.title ??= value || undefined;
    else if (key === 'length') item.details.duration ??= parseLength(value);
    else Object.assign(item.details, parseExtras(value));
  });
  if (all.length === 0 && !hasHeading) throw new Error('it is not a PLS playlist');
  const items: Item[] = [];
  await text.pacer.each(await text.pacer.sorted(all, (a, b) => a.number - b.number), (item) => {
    if (item.location) items.push(item);
  });
  return items;
}

export function* writePls(placed: Placed[]): Iterable<string> {
  yield '[playlist]';
  for (const [index, each] of placed.entries()) {
    const title = displayName(each.entry) || undefined;
    const duration = Math.round(each.entry.duration ?? 0) || undefined;
    const extras = formatExtras(each.entry, { title, duration });
    yield `File${index + 1}=${locationLine(each)}`;
    if (title) yield `Title${index + 1}=${title}`;
    yield `Length${index + 1}=${duration ?? -1}`;
    if (extras) yield `Chainplay${index + 1}=${extras}`;
  }
  yield `NumberOfEntries=${placed.length}`;
  yield 'Version=2';
}
