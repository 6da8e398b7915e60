import type { Listing, Plugin } from '../../plugin-runtime/declaration.js';
import type { TimeLimits } from '../../plugin-runtime/loaded-plugin.js';
import { UsageError } from '../../system/errors.js';
import { fold } from '../../system/fold.js';
import type { NativePlugin } from '../native/format.js';
import { adapt, plainName } from './adapter.js';
import { lv2Folders } from './bundles.js';
import { type Entry, Scan } from './scan.js';
import { lastPartOf } from './uris.js';

const MAX_SUGGESTIONS = 12;

const wordsOf = (text: string): string[] => fold(text).match(/[\p{L}\p{N}]+/gu) ?? [];
/** Names match whatever their case, spacing and punctuation. */
const keyOf = (text: string): string => wordsOf(text).join('');
const isUnread = ({ summary, error }: Entry): boolean => !summary && !error;

/** Returns a function that names a plugin for a SPEC: by its name if no other shares it. */
function specNames(entries: Entry[]): (entry: Entry) => string {
  const keys = entries.map(({ summary }) => keyOf(summary?.name ?? ''));
  return ({ uri, summary: { name = '' } = {} }) => {
    const key = keyOf(name);
    const isClear = key && keys.indexOf(key) === keys.lastIndexOf(key);
    return `lv2:${isClear ? plainName(name) : uri.replaceAll(',', '\\,')}`;
  };
}

/** Lists the installed plugins, and for each that cannot be read its bundle and the cause. */
export function listLv2(
  limits: TimeLimits,
  withParams: boolean,
): Promise<{ plugins: { listing: Listing; plugin?: Plugin }[]; problems: string[] }> {
  return Scan.run(async (scan) => {
    const { entries } = scan;
    const declared = new Map<Entry, Plugin>();
    for (const entry of entries.filter((one) => isUnread(one) || (withParams && one.summary))) {
      const descriptor = await scan.describe(entry);
      if (descriptor && withParams) declared.set(entry, adapt(descriptor, limits).plugin);
    }
    const nameOf = specNames(entries);
    const plugins = entries.flatMap((entry) => {
      if (!entry.summary) return [];
      const { name, library: file, isInstrument } = entry.summary;
      const kind = isInstrument ? 'instrument' : 'filter';
      const description = `${name} (${entry.uri})`;
      const listing: Listing = { name: nameOf(entry), kind, file, description };
      return [{ listing, plugin: declared.get(entry) }];
    });
    const problems = entries.flatMap(({ uri, bundles, error }) =>
      error ? [`${bundles[0]}: ${uri}: ${error}`] : [],
    );
    return {
      plugins: plugins.sort((a, b) => (a.listing.name < b.listing.name ? -1 : 1)),
      problems,
    };
  });
}

function notFound(entries: Entry[], name: string): Error {
  const words = wordsOf(name.includes(':') ? lastPartOf(name) : name);
  const alike = entries.filter(({ uri, summary }) =>
    words.every((word) => keyOf(`${uri} ${summary?.name ?? ''}`).includes(word)),
  );
  const names = alike.slice(0, MAX_SUGGESTIONS).map(specNames(entries)).join(', ');
  let hint = names ? `try ${names}` : 'chainplay plugins lists those installed';
  if (entries.length === 0) hint = `none is installed in ${lv2Folders().join(', ')}`;
  return new UsageError(`there is no LV2 plugin "${name}"; ${hint}`);
}

/** Finds a plugin by its URI, its name, or the last part of its URI. */
async function find(scan: Scan, name: string): Promise<Entry> {
  const { entries } = scan;
  const exact = entries.find(({ uri }) => uri === name);
  if (exact) return exact;
  if (/^(\w+:\/\/|urn:)/.test(name)) throw notFound(entries, name);
  const key = keyOf(name);
  const isNamed = ({ summary }: Entry): boolean =>
    keyOf(summary?.name ?? '-') === key && key !== '';
  // Reading every name takes seconds, so the likeliest plugins are read first, until one matches.
  const likeness = ({ uri }: Entry): number =>
    wordsOf(name).filter((word) => uri.toLowerCase().includes(word)).length;
  const unread = entries.some(isNamed) ? [] : entries.filter(isUnread);
  for (const entry of unread.sort((a, b) => likeness(b) - likeness(a))) {
    await scan.describe(entry);
    if (isNamed(entry)) break;
  }
  const found = entries.some(isNamed)
    ? entries.filter(isNamed)
    : entries.filter(({ uri }) => keyOf(lastPartOf(uri)) === key);
  if (found.length === 0) throw notFound(entries, name);
  if (found.length === 1) return found[0];
  const names = found.map(specNames(entries)).join(', ');
  throw new UsageError(`lv2:${name} is ambiguous; write one of ${names}`);
}

/** Loads the plugin that `lv2:NAME` means. */
export function loadLv2(name: string, limits: TimeLimits): Promise<NativePlugin> {
  return Scan.run(async (scan) => {
    const entry = await find(scan, name.trim());
    const descriptor = await scan.describe(entry);
    if (!descriptor) throw new Error(`${entry.bundles[0]}: ${entry.uri}: ${entry.error}`);
    return adapt(descriptor, limits);
  });
}
