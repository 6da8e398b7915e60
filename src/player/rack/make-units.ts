import { parseSpec } from '../../hosts/spec.js';
import { UsageError } from '../../system/errors.js';
import type { Preset } from './preset.js';
import { askedValues } from './settings.js';
import { Unit, type UnitServices, type Version } from './unit.js';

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
export async function unitsFromPreset(
  { filters, folder }: Preset,
  services: UnitServices,
): Promise<Unit[]> {
  const units: Unit[] = [];
  for (const saved of filters) {
    const unit = new Unit(saved, services, folder);
    const adopt = (version: Version): void =>
      unit.adopt(freeId(saved.id || version.filter.name, units), version, saved);
    let version: Version | undefined;
    try {
      version = await unit.load();
      adopt(version);
    } catch (error) {
      version?.loaded.setRetired(true);
      adopt(await unit.standIn(error));
    }
    units.push(unit);
  }
  return units;
}
