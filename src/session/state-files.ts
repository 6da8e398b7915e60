import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import type { State } from '../player/index.js';
import { checkedEntry } from '../playlist/checked-entry.js';
import type { Item } from '../queue/queue.js';
import { inRange, isRecord, oneOf } from '../system/checks.js';
import { parseVersioned, STATE_VERSION as version } from '../system/stored-file.js';
import type { Entry } from '../tags/entry.js';
import {
  changedSettings,
  DEFAULT_SETTINGS,
  type FixedOptions,
  type StoredSettings,
} from './settings.js';

const BATCH_LINES = 500;

/** The files in which a player saves its state. */
export const STATE_FILE_NAMES = {
  settings: 'settings.json',
  queue: 'queue.jsonl',
  position: 'position.json',
  places: 'places.json',
  devices: 'devices.json',
};

/** The content of `settings.json`. */
interface SettingsFile {
  settings: StoredSettings;
  /** What the last run's flags overrode. Only a restart after a crash uses it. */
  run: { settings: Partial<StoredSettings>; options: FixedOptions };
}

/** The content of `position.json`. */
export interface SavedPosition {
  state: State;
  /** The current track's index in the saved queue; undefined once the queue has played through. */
  index?: number;
  /** The current track's path, which shows whether `index` still matches the saved queue. */
  path?: string;
  seconds: number;
}

/**
 * The content of `queue.jsonl`: a line with the version and the count, then one line for each
 * entry. In a shuffled queue, an entry's `turn` is its place in the play order.
 */
interface SavedQueue {
  entries: Entry[];
  /** While shuffled, the indexes in the order of play. */
  order?: number[];
}

/** Formats `settings.json` or `position.json`, adding the format version. */
export function formatVersioned(data: SettingsFile | SavedPosition): string {
  return `${JSON.stringify({ version, ...data }, undefined, 2)}\n`;
}

/** Parses `settings.json`. Throws when it is damaged or holds an invalid value. */
export function parseSettings(text: string): SettingsFile {
  const data = parseVersioned(text);
  const settings = changedSettings(DEFAULT_SETTINGS, data.settings);
  const run = isRecord(data.run) ? data.run : {};
  changedSettings(settings, run.settings ?? {});
  return { settings, run: { settings: run.settings ?? {}, options: run.options ?? {} } };
}

/** Parses `position.json`. Throws when it is damaged or holds an invalid value. */
export function parsePosition(text: string): SavedPosition {
  const { state, index, path, seconds } = parseVersioned(text);
  return {
    state: oneOf('its state', state, ['stopped', 'playing', 'paused']),
    index: index === undefined ? undefined : inRange('its index', index as number, 0, 1e9),
    path: path === undefined ? undefined : String(path),
    seconds: inRange('its position', seconds as number, 0, 1e9),
  };
}

/** Formats `queue.jsonl` in batches, so that saving a long queue does not delay the audio. */
export async function* formatQueue(
  items: readonly Item[],
  order?: readonly Item[],
): AsyncIterable<string> {
  const playIndexes = new Map<Item, number>();
  for (const item of order ?? []) {
    if (playIndexes.set(item, playIndexes.size).size % (10 * BATCH_LINES) === 0)
      await yieldToEventLoop();
  }
  yield `${JSON.stringify({ version, count: items.length })}\n`;
  const lineOf = (item: Item): string =>
    `${JSON.stringify({ ...item.entry, turn: playIndexes.get(item) })}\n`;
  for (let from = 0; from < items.length; from += BATCH_LINES) {
    yield items
      .slice(from, from + BATCH_LINES)
      .map(lineOf)
      .join('');
  }
}

/** Parses `queue.jsonl`. Throws when it is damaged or cut short. */
export function parseQueue(text: string): SavedQueue {
  const [head, ...lines] = text.trimEnd().split('\n');
  const { count } = parseVersioned(head);
  if (count !== lines.length) throw new Error(`it has ${lines.length} of its ${count} tracks`);
  const rows: { turn?: unknown }[] = lines.map((line) => JSON.parse(line));
  const entries = rows.map(checkedEntry);
  if (rows.every(({ turn }) => turn === undefined)) return { entries };
  const playIndexOf = (index: number): number => Number(rows[index].turn ?? rows.length);
  return {
    entries,
    order: rows.map((_, index) => index).sort((a, b) => playIndexOf(a) - playIndexOf(b)),
  };
}
