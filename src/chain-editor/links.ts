import type { Chain } from '../chain/chain.js';
import type { Controller } from '../chain/links/controller.js';
import type { Link } from '../chain/links/follower.js';
import type { Param } from '../plugin/index.js';
import { allowedValues, idNamed, typeOf } from '../plugin-runtime/param-values.js';
import { UsageError } from '../system/errors.js';
import type { Unit } from './chain-entry.js';
import type { SavedLink } from './preset.js';

const NUMBER = String.raw`[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?`;
const RANGE = new RegExp(String.raw`^(.*):\s*(${NUMBER})\s*\.\.\s*(${NUMBER})\s*$`, 'is');
const MIDI_CC = /^(?:midi\.cc|cc\.?)(\d+)(?:\/(\d+))?$/i;
const SYNTAX = 'SOURCE.OUT=TARGET.PARAM[:MIN..MAX]';

/** Splits `ID.NAME` by the ids there are, since either half may hold a dot. */
function split(text: string, units: readonly Unit[]): { unit: Unit; name: string } | undefined {
  const [unit] = units
    .filter(({ id }) => text.startsWith(`${id}.`))
    .sort((a, b) => b.id.length - a.id.length);
  return unit && { unit, name: text.slice(unit.id.length + 1) };
}

/** Nothing for a MIDI controller, even where a filter has the id `midi`. */
function sourceOf(source: string, units: readonly Unit[]): ReturnType<typeof split> {
  return MIDI_CC.test(source) ? undefined : split(source, units);
}

function found(text: string, units: readonly Unit[]): { unit: Unit; name: string } {
  const parts = split(text, units);
  if (parts) return parts;
  const ids = units.map(({ id }) => id).join(', ') || 'none';
  if (!text.includes('.')) throw new UsageError(`"${text}" is not FILTER.NAME; write ${SYNTAX}`);
  throw new UsageError(`the chain has no filter "${text.split('.')[0]}"; it has ${ids}`);
}

/** What it declares, and what its instance has published besides. */
export function controllersOf(unit: Unit): string[] {
  const published = unit.slot?.lane?.prompter?.controllers.keys() ?? [];
  const names = new Set([...(unit.version.filter.controllers ?? []), ...published]);
  return [...names].filter((name) => name !== '*');
}

function checkedSource(text: string, units: readonly Unit[]): string {
  const [, number, channel] = MIDI_CC.exec(text) ?? [];
  if (number !== undefined) {
    if (Number(number) > 127 || Number(channel ?? 1) < 1 || Number(channel ?? 1) > 16) {
      throw new UsageError(`${text}: MIDI has controllers 0 to 127, on channels 1 to 16`);
    }
    return `midi.cc${Number(number)}${channel ? `/${Number(channel)}` : ''}`;
  }
  if (/^midi\./i.test(text) && !split(text, units)) {
    throw new UsageError(`"${text}" is no MIDI controller; write midi.cc74, or midi.cc74/2`);
  }
  const { unit, name } = found(text, units);
  const names = controllersOf(unit);
  if (names.includes(name) || unit.version.filter.controllers?.includes('*')) return text;
  throw new UsageError(
    `${unit.id} has no controller "${name}"; it has ${names.join(', ') || 'none'}`,
  );
}

function canFollow(param: Param): boolean {
  return !param.restart && !['file', 'text'].includes(typeOf(param));
}

/** The filter and the parameter that `ID.PARAM` names. */
function targetOf(text: string, units: readonly Unit[]): { unit: Unit; id: string } {
  const { unit, name } = found(text, units);
  const { params = {} } = unit.version.filter;
  const ids = Object.keys({ ...params, ...unit.linked });
  const id = idNamed(params, name);
  if (ids.includes(id)) return { unit, id };
  if (ids.includes(name.split(':')[0])) {
    throw new UsageError(`"${text}" has no range of two numbers; write ${SYNTAX}`);
  }
  throw new UsageError(`${unit.id} has no parameter "${name}"; it has ${ids.join(', ') || 'none'}`);
}

/** Makes the link that `text` describes, in place of one that its parameter had. */
export function addLink(text: string, units: readonly Unit[]): void {
  const [, sourceText, rest] = /^([^=]+)=(.+)$/s.exec(text.replaceAll('−', '-')) ?? [];
  if (!rest) throw new UsageError(`"${text}" is no link; write ${SYNTAX}`);
  const [, targetText = rest, ...ends] = RANGE.exec(rest) ?? [];
  const source = checkedSource(sourceText.trim(), units);
  const { unit, id } = targetOf(targetText.trim(), units);
  const param = unit.version.filter.params?.[id];
  if (!param || !canFollow(param)) {
    throw new UsageError(`${unit.id}.${id} cannot be linked: a change of it restarts the filter`);
  }
  const [min, max] = ends.map(Number);
  const fits = (end: number): boolean => 'min' in param && end >= param.min && end <= param.max;
  if (ends.length > 0 && !(fits(min) && fits(max))) {
    throw new UsageError(`${unit.id}.${id} takes ${allowedValues(param)}, not ${min}..${max}`);
  }
  const before = unit.linked;
  unit.linked = { ...before, [id]: { source, ...(ends.length > 0 && { min, max }) } };
  try {
    refuseCycles(units);
  } catch (error) {
    unit.linked = before;
    throw error;
  }
}

export function removeLink(target: string, units: readonly Unit[]): void {
  const { unit, id } = targetOf(target, units);
  const { [id]: removed, ...others } = unit.linked;
  if (!removed) throw new UsageError(`${target} is not linked`);
  unit.linked = others;
}

export function refuseCycles(units: readonly Unit[]): void {
  const cleared = new Set<Unit>();
  const visit = (unit: Unit, driven: Unit[]): void => {
    if (driven.includes(unit)) {
      const ids = [unit, ...driven.slice(0, driven.indexOf(unit) + 1)].map(({ id }) => id);
      throw new UsageError(`the links would form a cycle: ${ids.join(' → ')}`);
    }
    if (cleared.has(unit)) return;
    for (const { source } of Object.values(unit.linked)) {
      const from = sourceOf(source, units)?.unit;
      if (from) visit(from, [unit, ...driven]);
    }
    cleared.add(unit);
  };
  for (const unit of units) visit(unit, []);
}

/** Takes away the links that `source` drives. Gives each as what follows its `SOURCE.` in text. */
export function dropLinksFrom(source: Unit, units: readonly Unit[]): string[] {
  const dropped: string[] = [];
  for (const unit of units) {
    for (const [id, { source: text, min, max }] of Object.entries(unit.linked)) {
      const from = sourceOf(text, units);
      if (from?.unit !== source) continue;
      const { [id]: _, ...others } = unit.linked;
      unit.linked = others;
      const range = min === undefined || max === undefined ? '' : `:${min}..${max}`;
      dropped.push(`${from.name}=${unit.id}.${id}${range}`);
    }
  }
  return dropped;
}

/** Undoes `dropLinksFrom`, but for the links that no longer fit the chain. */
export function restoreLinksFrom(source: Unit, links: string[], units: readonly Unit[]): void {
  for (const link of links) {
    try {
      addLink(`${source.id}.${link}`, units);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
    }
  }
}

/** Hands the units' links to the chain. Call after each edit. */
export function wireLinks(chain: Chain, units: readonly Unit[]): void {
  const running = (target: Unit, { source, min, max }: SavedLink): Link => {
    const from = sourceOf(source, units);
    const midiName = source.replace(/^midi\./, '');
    const controller = (): Controller | undefined =>
      from
        ? from.unit.slot?.speaker?.controllers.get(from.name)
        : chain.performance.controllers.get(midiName);
    const looksBack = from !== undefined && units.indexOf(from.unit) > units.indexOf(target);
    return { controller, min, max, looksBack };
  };
  for (const unit of units) {
    const { params = {} } = unit.version.filter;
    const links = Object.entries(unit.linked)
      .filter(([id]) => Object.hasOwn(params, id) && canFollow(params[id]))
      .map(([id, link]) => [id, running(unit, link)] as const);
    if (links.length > 0 || unit.links?.size) chain.setLinks(unit, new Map(links));
  }
}
