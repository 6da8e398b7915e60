// Windows Media Player's lists, WPL and ASX. Both look like XML, but real files mix letter cases and
// leave `&` bare and elements open, so an XML parser would refuse them.
import { checkCount } from '../limits.js';
import { parseLength } from './details.js';
import { type Details, eachLine, type Item, type ListText } from './item.js';

const MARKUP =
  /<!--[\s\S]*?(?:-->|$)|<(\/?[a-z]+)\b([^<>]*)>\s*(?:<!\[CDATA\[([\s\S]*?)(?:\]\]>|$)|([^<]*))/gi;
const ATTRIBUTE = /(?<![\w:-])([\w:-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"']+?)(?=\/?$|\s))/g;
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

interface Tag {
  /** In lower case. A closing tag's name starts with a slash. */
  name: string;
  attribute(name: string): string;
  /** The text up to the next tag. */
  text: string;
}

function withoutEntities(text: string): string {
  return text.replace(/&(?:(amp|lt|gt|quot|apos)|#(x[\da-f]+|\d+));/gi, (whole, name, digits) => {
    if (name) return ENTITIES[name.toLowerCase()];
    const code = Number(`0${digits}`);
    return code > 0 && code <= 0x10ffff ? String.fromCodePoint(code) : whole;
  });
}

function attributeIn(attributes: string, wanted: string): string {
  for (const [, name, ...values] of attributes.matchAll(ATTRIBUTE)) {
    if (name.toLowerCase() === wanted) return withoutEntities(values.join('')).trim();
  }
  return '';
}

async function eachTag({ pieces, slicer }: ListText, act: (tag: Tag) => void): Promise<void> {
  let whole = '';
  await slicer.each(pieces, (piece) => {
    whole += piece;
  });
  await slicer.each(whole.matchAll(MARKUP), ([, name, attributes, literal, text = '']) => {
    if (!name) return;
    act({
      name: name.toLowerCase(),
      attribute: (wanted) => attributeIn(attributes, wanted),
      text: (literal ?? withoutEntities(text)).trim(),
    });
  });
}

/** Reads a WPL list, or a Zune's ZPL list, which adds tags to each entry. */
export async function readWpl(text: ListText): Promise<Item[]> {
  const items: Item[] = [];
  const seen = new Set<string>();
  await eachTag(text, ({ name, attribute }) => {
    if (/^(\/?smil|smartplaylist)$/.test(name)) seen.add(name);
    if (name !== 'media') return;
    const location = attribute('src');
    const [title, artist, album] = ['tracktitle', 'trackartist', 'albumtitle'].map(
      (key) => attribute(key) || undefined,
    );
    if (location) checkCount(items.push({ location, details: { title, artist, album } }));
    else text.warn('a media element has no src; skipped');
  });
  if (items.length === 0 && !seen.has('smil')) throw new Error('it is not a WPL playlist');
  if (seen.has('smartplaylist')) {
    text.warn("its automatic part is a search of Windows Media Player's library; skipped");
  } else if (!seen.has('/smil')) text.warn('it is cut short');
  return items;
}

/** Parses `[[hh:]mm:]ss[.fraction]`. */
const parseClock = (text: string): number | undefined =>
  parseLength(`${text.split(':').reduce((sum, part) => 60 * sum + Number(part), 0)}`);

function addDetail(details: Details, { name, attribute, text }: Tag): void {
  if (name === 'title') details.title = text || undefined;
  else if (name === 'author') details.artist = text || undefined;
  else if (name === 'starttime') details.start = parseClock(attribute('value'));
  else if (name === 'duration') details.duration = parseClock(attribute('value'));
  else if (name === 'param' && /^(wm\/)?album(title)?$/i.test(attribute('name'))) {
    details.album = attribute('value') || undefined;
  }
}

const withBase = (base: string, href: string): string =>
  /^https?:/i.test(base) && URL.canParse(href, base) ? new URL(href, base).href : href;

/** An entry's references are alternatives, so one that needs MMS or RTSP is the last choice. */
const bestOf = (references: string[]): string | undefined =>
  references.find((each) => !/^(mms|rtsp)\w?:/i.test(each)) ?? references[0];

/** Reads the older form of ASX: a `[Reference]` line, and then alternatives as `Ref1=URL`. */
async function readReferences(text: ListText): Promise<Item[]> {
  const references: string[] = [];
  await eachLine(text, (line) => {
    const location = /^ref\d+\s*=\s*(.+)/i.exec(line)?.[1];
    if (location) checkCount(references.push(location));
  });
  const location = bestOf(references);
  if (!location) throw new Error('it is not an ASX playlist');
  return [{ location }];
}

export async function readAsx(given: ListText): Promise<Item[]> {
  const pieces: string[] = [];
  await given.slicer.each(given.pieces, (piece) => void pieces.push(piece));
  const text = { ...given, pieces };
  const items: Item[] = [];
  let entry: { references: string[]; details: Details; base: string } | undefined;
  let listBase = '';
  let isAsx = false;
  const endEntry = (): void => {
    if (!entry) return;
    const { references, details, base } = entry;
    const location = bestOf(references);
    if (details.start && details.duration) details.end = details.start + details.duration;
    if (location) checkCount(items.push({ location: withBase(base, location), details }));
    else text.warn('an entry has no REF with an HREF; skipped');
    entry = undefined;
  };
  await eachTag(text, (tag) => {
    const { name } = tag;
    const href = tag.attribute('href');
    isAsx ||= name === 'asx' || name === 'entry';
    if (name === 'entry' || name === '/entry' || name === 'entryref') endEntry();
    if (name === 'entry') entry = { references: [], details: {}, base: listBase };
    else if (name === 'base' && entry) entry.base = href;
    else if (name === 'base') listBase = href;
    else if (name === 'ref' && href && entry) entry.references.push(href);
    else if ((name === 'ref' || name === 'entryref') && href) {
      checkCount(items.push({ location: withBase(listBase, href) }));
    } else if (entry) addDetail(entry.details, tag);
  });
  endEntry();
  return isAsx ? items : readReferences(text);
}
