import type { Chain } from '../chain/chain.js';
import type { Controller } from '../chain/links/controller.js';
import type { Link } from '../chain/links/linked-param.js';
import type { Param } from '../plugin/index.js';
import { allowedValues, idNamed, typeOf } from '../plugin-runtime/param-values.js';
import { UsageError } from '../system/errors.js';
import type { ChainEntry } from './chain-entry.js';
import type { EditableEntry } from './editable-entry.js';
import type { SavedLink } from './preset.js';

const NUMBER = String.raw`[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?`;
const RANGE = new RegExp(String.raw`^(.*):\s*(${NUMBER})\s*\.\.\s*(${NUMBER})\s*$`, 'is');
const MIDI_CC = /^(?:midi\.cc|cc\.?)(\d+)(?:\/(\d+))?$/i;
const SYNTAX = 'SOURCE.OUT=TARGET.PARAM[:MIN..MAX]';

/** Splits `ID.NAME` at the longest id in the chain, since either half may contain a dot. */
function split<Entry extends ChainEntry>(
  text: string,
  entries: readonly Entry[],
): { entry: Entry; name: string } | undefined {
  const [entry] = entries
    .filter(({ id }) => text.startsWith(`${id}.`))
    .sort((a, b) => b.id.length - a.id.length);
  return entry && { entry, name: text.slice(entry.id.length + 1) };
}

/** Finds a link's source filter. A MIDI controller has none, even if a filter has the id `midi`. */
function sourceOf<Entry extends ChainEntry>(
  source: string,
  entries: readonly Entry[],
): { entry: Entry; name: string } | undefined {
  return MIDI_CC.test(source) ? undefined : split(source, entries);
}

function splitOrThrow<Entry extends ChainEntry>(
  text: string,
  entries: readonly Entry[],
): { entry: Entry; name: string } {
  const parts = split(text, entries);
  if (parts) return parts;
  const ids = entries.map(({ id }) => id).join(', ') || 'none';
  if (!text.includes('.')) throw new UsageError(`"${text}" is not FILTER.NAME; write ${SYNTAX}`);
  throw new UsageError(`the chain has no filter "${text.split('.')[0]}"; it has ${ids}`);
}

/** Lists the controllers that a filter declares, and any others that its instance has published. */
export function controllersOf(entry: ChainEntry): string[] {
  const published = entry.slot?.branch?.scheduler?.controllers.keys() ?? [];
  const names = new Set([...(entry.version.filter.controllers ?? []), ...published]);
  return [...names].filter((name) => name !== '*');
}

function checkedSource(text: string, entries: readonly ChainEntry[]): string {
  const [, number, channel] = MIDI_CC.exec(text) ?? [];
  if (number !== undefined) {
    if (Number(number) > 127 || Number(channel ?? 1) < 1 || Number(channel ?? 1) > 16) {
      throw new UsageError(`${text}: MIDI has controllers 0 to 127, on channels 1 to 16`);
    }
    return `midi.cc${Number(number)}${channel ? `/${Number(channel)}` : ''}`;
  }
  if (/^midi\./i.test(text) && !split(text, entries)) {
    throw new UsageError(`"${text}" is no MIDI controller; write midi.cc74, or midi.cc74/2`);
  }
  const { entry, name } = splitOrThrow(text, entries);
  const names = controllersOf(entry);
  if (names.includes(name) || entry.version.filter.controllers?.includes('*')) return text;
  throw new UsageError(
    `${entry.id} has no controller "${name}"; it has ${names.join(', ') || 'none'}`,
  );
}

function canFollow(param: Param): boolean {
  return !param.restart && !['file', 'text'].includes(typeOf(param));
}

/** Finds the filter and the parameter that `ID.PARAM` names. */
function targetOf<Entry extends ChainEntry>(
  text: string,
  entries: readonly Entry[],
): { entry: Entry; id: string } {
  const { entry, name } = splitOrThrow(text, entries);
  const { params = {} } = entry.version.filter;
  const ids = Object.keys({ ...params, ...entry.linked });
  const id = idNamed(params, name);
  if (ids.includes(id)) return { entry, id };
  if (ids.includes(name.split(':')[0])) {
    throw new UsageError(`"${text}" has no range of two numbers; write ${SYNTAX}`);
  }
  throw new UsageError(
    `${entry.id} has no parameter "${name}"; it has ${ids.join(', ') || 'none'}`,
  );
}

/** Makes the link that `text` describes, in place of any link that its parameter had. */
export function addLink(text: string, entries: readonly EditableEntry[]): void {
  const [, sourceText, rest] = /^([^=]+)=(.+)$/s.exec(text.replaceAll('−', '-')) ?? [];
  if (!rest) throw new UsageError(`"${text}" is no link; write ${SYNTAX}`);
  const [, targetText = rest, ...ends] = RANGE.exec(rest) ?? [];
  const source = checkedSource(sourceText.trim(), entries);
  const { entry, id } = targetOf(targetText.trim(), entries);
  const param = entry.version.filter.params?.[id];
  if (!param || !canFollow(param)) {
    throw new UsageError(`${entry.id}.${id} cannot be linked: a change of it restarts the filter`);
  }
  const [min, max] = ends.map(Number);
  const fits = (end: number): boolean => 'min' in param && end >= param.min && end <= param.max;
  if (ends.length > 0 && !(fits(min) && fits(max))) {
    throw new UsageError(`${entry.id}.${id} takes ${allowedValues(param)}, not ${min}..${max}`);
  }
  const before = entry.linked;
  entry.linked = { ...before, [id]: { source, ...(ends.length > 0 && { min, max }) } };
  try {
    refuseCycles(entries);
  } catch (error) {
    entry.linked = before;
    throw error;
  }
}

export function removeLink(target: string, entries: readonly EditableEntry[]): void {
  const { entry, id } = targetOf(target, entries);
  const { [id]: removed, ...others } = entry.linked;
  if (!removed) throw new UsageError(`${target} is not linked`);
  entry.linked = others;
}

export function refuseCycles(entries: readonly ChainEntry[]): void {
  const cleared = new Set<ChainEntry>();
  const visit = (entry: ChainEntry, driven: ChainEntry[]): void => {
    if (driven.includes(entry)) {
      const ids = [entry, ...driven.slice(0, driven.indexOf(entry) + 1)].map(({ id }) => id);
      throw new UsageError(`the links would form a cycle: ${ids.join(' → ')}`);
    }
    if (cleared.has(entry)) return;
    for (const { source } of Object.values(entry.linked)) {
      const from = sourceOf(source, entries)?.entry;
      if (from) visit(from, [entry, ...driven]);
    }
    cleared.add(entry);
  };
  for (const entry of entries) visit(entry, []);
}

/** Removes the links that `source` drives, and returns each as `OUT=TARGET.PARAM[:MIN..MAX]`. */
export function dropLinksFrom(source: ChainEntry, entries: readonly EditableEntry[]): string[] {
  const dropped: string[] = [];
  for (const entry of entries) {
    for (const [id, { source: text, min, max }] of Object.entries(entry.linked)) {
      const from = sourceOf(text, entries);
      if (from?.entry !== source) continue;
      const { [id]: _, ...others } = entry.linked;
      entry.linked = others;
      const range = min === undefined || max === undefined ? '' : `:${min}..${max}`;
      dropped.push(`${from.name}=${entry.id}.${id}${range}`);
    }
  }
  return dropped;
}

/** Undoes `dropLinksFrom`, leaving out the links that no longer fit the chain. */
export function restoreLinksFrom(
  source: ChainEntry,
  links: string[],
  entries: readonly EditableEntry[],
): void {
  for (const link of links) {
    try {
      addLink(`${source.id}.${link}`, entries);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
    }
  }
}

/** Hands the entries' links to the chain. Call after each edit. */
export function wireLinks(chain: Chain, entries: readonly EditableEntry[]): void {
  const liveLink = (target: EditableEntry, { source, min, max }: SavedLink): Link => {
    const from = sourceOf(source, entries);
    const midiName = source.replace(/^midi\./, '');
    const controller = (): Controller | undefined =>
      from
        ? from.entry.slot?.activeScheduler?.controllers.get(from.name)
        : chain.sequencer.controllers.get(midiName);
    const isFeedback = from !== undefined && entries.indexOf(from.entry) > entries.indexOf(target);
    return { controller, min, max, isFeedback };
  };
  for (const entry of entries) {
    const { params = {} } = entry.version.filter;
    const links = Object.entries(entry.linked)
      .filter(([id]) => Object.hasOwn(params, id) && canFollow(params[id]))
      .map(([id, link]) => [id, liveLink(entry, link)] as const);
    if (links.length > 0 || entry.stage.links?.size) chain.setLinks(entry.stage, new Map(links));
  }
}
