import { checkCount } from '../limits.js';
import { displayName, formatExtras, locationLine, parseExtras, parseLength } from './details.js';
import { type Details, eachLine, type Item, type ListText, type Placed } from './item.js';

interface Numbered extends Item {
  number: number;
  details: Details;
}

/**
 * Reads a PLS playlist in the order of its numbers, which may have gaps. `NumberOfEntries` is
 * ignored.
 */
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
  // Entries numbered consecutively from File1 stay first, so they can play before the rest is read.
  let run = 0;
  while (all[run]?.number === run + 1 && all[run].location) run++;
  const items: Item[] = all.slice(0, run);
  // Some lists give all their titles after all their files.
  if (text.isPartial) return all[0]?.details.title || all[0]?.details.duration ? items : [];
  const rest = await text.slicer.sorted(all.slice(run), (a, b) => a.number - b.number);
  await text.slicer.each(rest, (item) => {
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
