import { parseSpec } from '../plugin-runtime/spec.js';
import { UsageError } from '../system/errors.js';
import { Unit, type UnitServices, type Version } from './chain-entry.js';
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

function freeId(name: string, units: readonly Unit[]): string {
  let id = name;
  for (let count = 2; units.some((unit) => unit.id === id); count++) id = `${name}-${count}`;
  return id;
}

/** What the user has just typed must be right, so anything wrong in it is refused. */
export async function unitFromSpec(
  text: string,
  others: readonly Unit[],
  services: UnitServices,
  folder?: string,
): Promise<Unit> {
  const { name, id, settings, configure } = parseSpec(text);
  if (id && others.some((unit) => unit.id === id))
    throw new UsageError(`two filters have the id "${id}"`);
  const saved = { plugin: name, configure };
  const unit = new Unit(saved, services, folder);
  const version = await unit.load();
  try {
    unit.given = await askedValues(version.filter, settings, folder);
    unit.adopt(freeId(id || version.filter.name, others), version, saved);
    return unit;
  } catch (error) {
    version.loaded.setRetired(true);
    throw error;
  }
}

/** What was saved may have aged, so values are fitted, and a plugin that is gone gets a stand-in. */
export async function unitFromSaved(
  saved: SavedFilter,
  others: readonly Unit[],
  services: UnitServices,
  folder?: string,
): Promise<Unit> {
  const unit = new Unit(saved, services, folder);
  const adopt = (version: Version): void =>
    unit.adopt(freeId(saved.id || version.filter.name, others), version, saved);
  let version: Version | undefined;
  try {
    version = await unit.load();
    adopt(version);
  } catch (error) {
    version?.loaded.setRetired(true);
    adopt(await unit.standIn(error));
  }
  return unit;
}

async function unitsFromPreset(
  { filters, folder }: Preset,
  services: UnitServices,
): Promise<Unit[]> {
  const units: Unit[] = [];
  for (const saved of filters) units.push(await unitFromSaved(saved, units, services, folder));
  return units;
}

/** A user's own `synth` that does not load is passed over, and the track is played all the same. */
export async function defaultInstrument(
  others: readonly Unit[],
  services: UnitServices,
): Promise<Unit> {
  const saved = { plugin: DEFAULT_INSTRUMENT };
  const unit = new Unit(saved, services);
  const loaded = await services.catalog
    .load(DEFAULT_INSTRUMENT, 'instrument')
    .catch(() => services.catalog.loadListing({ name: DEFAULT_INSTRUMENT, kind: 'instrument' }));
  unit.adopt(
    freeId(DEFAULT_INSTRUMENT, others),
    unit.versionOf(loaded as Version['loaded']),
    saved,
  );
  unit.isImplicit = true;
  return unit;
}

/** With no preset and no filters named, `base` is the start. */
export async function unitsFromOptions(
  { preset, filters = [], instrument, links = [] }: ChainOptions,
  services: UnitServices,
  folder?: string,
  base?: Preset,
): Promise<Unit[]> {
  const fallback = filters.length === 0 ? base : undefined;
  const start = preset === undefined ? fallback : await readPreset(preset, folder);
  let units = start ? await unitsFromPreset(start, services) : [];
  try {
    const replaced = units.filter(({ version }) => instrument && version.isInstrument);
    const place = Math.max(0, units.indexOf(replaced[0]));
    for (const unit of replaced) unit.retire();
    units = units.filter((unit) => !replaced.includes(unit));
    if (instrument !== undefined) {
      units.splice(place, 0, await unitFromSpec(instrument, units, services, folder));
      if (!units[place].version.isInstrument) {
        throw new UsageError(`${units[place].plugin} is a filter, not an instrument`);
      }
    }
    for (const text of filters) units.push(await unitFromSpec(text, units, services, folder));
    const linksDefault = links.some((text) => text.includes(`=${DEFAULT_INSTRUMENT}.`));
    if (linksDefault && !units.some(({ version }) => version.isInstrument)) {
      units.unshift(await defaultInstrument(units, services));
    }
    if (start !== base) refuseCycles(units);
    for (const text of links) addLink(text, units);
    return units;
  } catch (error) {
    for (const unit of units) unit.retire();
    throw error;
  }
}
