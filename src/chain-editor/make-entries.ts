import { UsageError } from '../system/errors.js';
import type { ChainOptions, FilterSpec } from './api.js';
import type { ChainEntry, Version } from './chain-entry.js';
import { EditableEntry, type EntryServices } from './editable-entry.js';
import { askedValues } from './entry-values.js';
import { parseFilterSpec } from './filter-spec.js';
import { addLink, refuseCycles } from './links.js';
import { type Preset, readPreset, type SavedFilter } from './preset.js';

const DEFAULT_INSTRUMENT = 'synth';

function freeId(name: string, entries: readonly ChainEntry[]): string {
  let id = name;
  for (let count = 2; entries.some((entry) => entry.id === id); count++) id = `${name}-${count}`;
  return id;
}

/** Makes an entry from a SPEC that the user has just typed. Any mistake in the SPEC is refused. */
export async function entryFromSpec(
  spec: FilterSpec,
  others: readonly ChainEntry[],
  services: EntryServices,
  folder?: string,
): Promise<EditableEntry> {
  const { name, id, settings, configure } = await parseFilterSpec(spec, services.catalog, folder);
  if (id && others.some((entry) => entry.id === id))
    throw new UsageError(`two filters have the id "${id}"`);
  const saved = { plugin: name, configure };
  const entry = new EditableEntry(saved, services, folder);
  const version = await entry.load();
  try {
    entry.given = await askedValues(version.filter, settings, folder);
    entry.initialize(freeId(id || version.filter.name, others), version, saved);
    await entry.readFileDefaults();
    return entry;
  } catch (error) {
    version.loaded.setRetired(true);
    throw error;
  }
}

/**
 * Makes an entry from a saved filter. The plugin may have changed since, so the values are fitted
 * to it, and a plugin that does not load gets a placeholder.
 */
export async function entryFromSaved(
  saved: SavedFilter,
  others: readonly ChainEntry[],
  services: EntryServices,
  folder?: string,
): Promise<EditableEntry> {
  const entry = new EditableEntry(saved, services, folder);
  const initialize = (version: Version): void =>
    entry.initialize(freeId(saved.id || version.filter.name, others), version, saved);
  let version: Version | undefined;
  try {
    version = await entry.load();
    initialize(version);
    await entry.readFileDefaults();
  } catch (error) {
    version?.loaded.setRetired(true);
    initialize(await entry.placeholder(error));
  }
  return entry;
}

async function entriesFromPreset(
  { filters, folder }: Preset,
  services: EntryServices,
): Promise<EditableEntry[]> {
  const entries: EditableEntry[] = [];
  for (const saved of filters) entries.push(await entryFromSaved(saved, entries, services, folder));
  return entries;
}

/** Makes an entry for `synth`. If the user's own `synth` does not load, the built-in one is used. */
export async function defaultInstrumentEntry(
  others: readonly ChainEntry[],
  services: EntryServices,
): Promise<EditableEntry> {
  const saved = { plugin: DEFAULT_INSTRUMENT };
  const entry = new EditableEntry(saved, services);
  const loaded = await services.catalog
    .load(DEFAULT_INSTRUMENT, 'instrument')
    .catch(() => services.catalog.loadListing({ name: DEFAULT_INSTRUMENT, kind: 'instrument' }));
  entry.initialize(
    freeId(DEFAULT_INSTRUMENT, others),
    entry.versionOf(loaded as Version['loaded']),
    saved,
  );
  entry.isImplicit = true;
  return entry;
}

/** Makes the entries of a whole chain. If the options name no preset or filter, it builds on `base`. */
export async function entriesFromOptions(
  { preset, filters = [], instrument, links = [] }: ChainOptions,
  services: EntryServices,
  folder?: string,
  base?: Preset,
): Promise<EditableEntry[]> {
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
    for (const spec of filters) entries.push(await entryFromSpec(spec, entries, services, folder));
    const linksDefault = links.some((text) => text.includes(`=${DEFAULT_INSTRUMENT}.`));
    if (linksDefault && !entries.some(({ version }) => version.isInstrument)) {
      entries.unshift(await defaultInstrumentEntry(entries, services));
    }
    if (start !== base) refuseCycles(entries);
    for (const text of links) addLink(text, entries);
    return entries;
  } catch (error) {
    for (const entry of entries) entry.retire();
    throw error;
  }
}
