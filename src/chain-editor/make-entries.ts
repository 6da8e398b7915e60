import { parseSpec } from '../plugin-runtime/spec.js';
import { UsageError } from '../system/errors.js';
import { ChainEntry, type EntryServices, type Version } from './chain-entry.js';
import { askedValues } from './entry-values.js';
import { addLink, refuseCycles } from './links.js';
import { type Preset, readPreset, type SavedFilter } from './preset.js';

const DEFAULT_INSTRUMENT = 'synth';

/** The chain that a run asks for. */
export interface ChainOptions {
  /** A preset's name or path. */
  preset?: string;
  /** Filter SPECs, in order, after the preset's. */
  filters?: readonly string[];
  /** The SPEC of the instrument that plays MIDI, in place of the preset's. */
  instrument?: string;
  /** Each is `SOURCE.OUT=TARGET.PARAM[:MIN..MAX]`. */
  links?: readonly string[];
}

function freeId(name: string, entries: readonly ChainEntry[]): string {
  let id = name;
  for (let count = 2; entries.some((entry) => entry.id === id); count++) id = `${name}-${count}`;
  return id;
}

/** What the user has just typed must be right, so anything wrong in it is refused. */
export async function entryFromSpec(
  text: string,
  others: readonly ChainEntry[],
  services: EntryServices,
  folder?: string,
): Promise<ChainEntry> {
  const { name, id, settings, configure } = parseSpec(text);
  if (id && others.some((entry) => entry.id === id))
    throw new UsageError(`two filters have the id "${id}"`);
  const saved = { plugin: name, configure };
  const entry = new ChainEntry(saved, services, folder);
  const version = await entry.load();
  try {
    entry.given = await askedValues(version.filter, settings, folder);
    entry.adopt(freeId(id || version.filter.name, others), version, saved);
    return entry;
  } catch (error) {
    version.loaded.setRetired(true);
    throw error;
  }
}

/** What was saved may have aged, so values are fitted, and a plugin that is gone gets a stand-in. */
export async function entryFromSaved(
  saved: SavedFilter,
  others: readonly ChainEntry[],
  services: EntryServices,
  folder?: string,
): Promise<ChainEntry> {
  const entry = new ChainEntry(saved, services, folder);
  const adopt = (version: Version): void =>
    entry.adopt(freeId(saved.id || version.filter.name, others), version, saved);
  let version: Version | undefined;
  try {
    version = await entry.load();
    adopt(version);
  } catch (error) {
    version?.loaded.setRetired(true);
    adopt(await entry.standIn(error));
  }
  return entry;
}

async function entriesFromPreset(
  { filters, folder }: Preset,
  services: EntryServices,
): Promise<ChainEntry[]> {
  const entries: ChainEntry[] = [];
  for (const saved of filters) entries.push(await entryFromSaved(saved, entries, services, folder));
  return entries;
}

/** A user's own `synth` that does not load is passed over, and the track is played all the same. */
export async function defaultInstrument(
  others: readonly ChainEntry[],
  services: EntryServices,
): Promise<ChainEntry> {
  const saved = { plugin: DEFAULT_INSTRUMENT };
  const entry = new ChainEntry(saved, services);
  const loaded = await services.catalog
    .load(DEFAULT_INSTRUMENT, 'instrument')
    .catch(() => services.catalog.loadListing({ name: DEFAULT_INSTRUMENT, kind: 'instrument' }));
  entry.adopt(
    freeId(DEFAULT_INSTRUMENT, others),
    entry.versionOf(loaded as Version['loaded']),
    saved,
  );
  entry.isImplicit = true;
  return entry;
}

/** With no preset and no filters named, `base` is the start. */
export async function entriesFromOptions(
  { preset, filters = [], instrument, links = [] }: ChainOptions,
  services: EntryServices,
  folder?: string,
  base?: Preset,
): Promise<ChainEntry[]> {
  const fallback = filters.length === 0 ? base : undefined;
  const start = preset === undefined ? fallback : await readPreset(preset, folder);
  let entries = start ? await entriesFromPreset(start, services) : [];
  try {
    const replaced = entries.filter(({ version }) => instrument && version.isInstrument);
    const place = Math.max(0, entries.indexOf(replaced[0]));
    for (const entry of replaced) entry.retire();
    entries = entries.filter((entry) => !replaced.includes(entry));
    if (instrument !== undefined) {
      entries.splice(place, 0, await entryFromSpec(instrument, entries, services, folder));
      if (!entries[place].version.isInstrument) {
        throw new UsageError(`${entries[place].plugin} is a filter, not an instrument`);
      }
    }
    for (const text of filters) entries.push(await entryFromSpec(text, entries, services, folder));
    const linksDefault = links.some((text) => text.includes(`=${DEFAULT_INSTRUMENT}.`));
    if (linksDefault && !entries.some(({ version }) => version.isInstrument)) {
      entries.unshift(await defaultInstrument(entries, services));
    }
    if (start !== base) refuseCycles(entries);
    for (const text of links) addLink(text, entries);
    return entries;
  } catch (error) {
    for (const entry of entries) entry.retire();
    throw error;
  }
}
