import { createRequire } from 'node:module';
import { isUrl } from '../../tags/entry.js';
import { checkCount } from '../limits.js';
import {
  formatExtras,
  oneLine,
  parseExtras,
  parseLength,
  parseSliceOption,
  pathAsUri,
  sliceOptions,
} from './details.js';
import type { Details, Item, ListText, Placed } from './item.js';

const EXTRAS = 'urn:chainplay:entry';
const VLC = 'http://www.videolan.org/vlc/playlist';
const MAX_ELEMENT_DEPTH = 256;

class XmlError extends Error {}

function joined(base: string, reference: string): string {
  if (!base || /^[a-z][a-z\d+.-]*:/i.test(reference)) return reference;
  if (/^https?:/i.test(base) && URL.canParse(reference, base)) return new URL(reference, base).href;
  return reference[0] === '/' ? reference : base.slice(0, base.lastIndexOf('/') + 1) + reference;
}

function setField(details: Details, name: string, value: string): void {
  if (name === 'title' || name === 'album') details[name] ??= value;
  else if (name === 'creator') details.artist ??= value;
  else if (name === 'duration') details.duration ??= parseLength(`${Number(value) / 1000}`);
}

/**
 * Reads an XSPF playlist. If the XML is broken, the tracks before the error are kept. No DTD is
 * read.
 */
export async function readXspf({ pieces, slicer, warn }: ListText): Promise<Item[]> {
  // An import would first scan this CommonJS module for its exports, which takes longer.
  const { SaxesParser } = createRequire(import.meta.url)('saxes') as typeof import('saxes');
  const parser = new SaxesParser();
  const items: Item[] = [];
  const [names, bases]: string[][] = [[], ['']];
  let [location, text] = ['', ''];
  let details: Details = {};
  parser.on('error', ({ message }) => {
    throw new XmlError(
      `its XML is broken at line ${message.replace(/:\d+/, '').replace(/\.$/, '')}`,
    );
  });
  parser.on('opentag', ({ name, attributes }) => {
    names.push(name.slice(name.indexOf(':') + 1).toLowerCase());
    if (names[0] !== 'playlist') throw new Error('it is not an XSPF playlist');
    if (names.length > MAX_ELEMENT_DEPTH) throw new Error('its XML is nested too deeply');
    const [outer, base] = [bases[bases.length - 1], attributes['xml:base']];
    bases.push(base ? joined(outer, base) : outer);
    text = '';
  });
  const addText = (more: string): void => {
    text += more;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('closetag', ({ attributes }) => {
    const isInTrack = names[1] === 'tracklist' && names[2] === 'track';
    const [depth, name = '', base = ''] = [names.length, names.pop(), bases.pop()];
    if (!isInTrack) return;
    if (depth === 3) {
      if (location) checkCount(items.push({ location, details }));
      else warn(`the track that ends on line ${parser.line} has no location; skipped`);
      [location, details] = ['', {}];
      return;
    }
    const value = text.trim();
    if (!value) return;
    if (name === 'option') Object.assign(details, parseSliceOption(value));
    else if (depth > 4) return;
    else if (name === 'location') location ||= joined(base, value);
    else if (attributes.rel === EXTRAS) Object.assign(details, parseExtras(value));
    else setField(details, name, value);
  });
  try {
    let hasBegun = false;
    await slicer.each(pieces, (piece) => {
      parser.write(hasBegun ? piece : piece.trimStart());
      hasBegun = true;
    });
    parser.close();
  } catch (error) {
    if (!(error instanceof XmlError) || items.length === 0) throw error;
    warn(`${error.message}; the rest is skipped`);
  }
  return items;
}

const escaped = (text: string): string =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

function* trackLines({ entry, location }: Placed): Iterable<string> {
  const [title, artist, album] = [entry.title, entry.artist, entry.album].map(
    (text) => oneLine(text) || undefined,
  );
  const ms = Math.round((entry.duration ?? 0) * 1000) || undefined;
  const uri = isUrl(location) ? oneLine(location) : pathAsUri(location);
  const fields = { location: uri, title, creator: artist, album, duration: ms };
  for (const [name, value] of Object.entries(fields)) {
    if (value) yield `<${name}>${escaped(String(value))}</${name}>`;
  }
  const slice = { start: entry.start, end: entry.end || undefined };
  const extras = formatExtras(entry, { title, artist, album, duration: ms && ms / 1000, ...slice });
  if (extras) yield `<meta rel="${EXTRAS}">${escaped(extras)}</meta>`;
  const options = sliceOptions(entry).map((option) => `<vlc:option>${option}</vlc:option>`);
  if (options.length > 0) yield `<extension application="${VLC}/0">${options.join('')}</extension>`;
}

export function* writeXspf(placed: Placed[]): Iterable<string> {
  yield '<?xml version="1.0" encoding="UTF-8"?>';
  yield `<playlist version="1" xmlns="http://xspf.org/ns/0/" xmlns:vlc="${VLC}/ns/0/">`;
  yield '  <trackList>';
  for (const each of placed) {
    yield '    <track>';
    for (const line of trackLines(each)) yield `      ${line}`;
    yield '    </track>';
  }
  yield '  </trackList>';
  yield '</playlist>';
}
