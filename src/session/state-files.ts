import { setImmediate as nextTurn } from 'node:timers/promises';
import type { State } from '../player/index.js';
import { checkedEntry } from '../playlist/checked-entry.js';
import type { Item } from '../queue/queue.js';
import { inRange, isRecord, oneOf } from '../system/checks.js';
import { parseVersioned, STATE_VERSION as version } from '../system/stored-file.js';
import type { Entry } from '../tags/entry.js';
import { changedSettings, DEFAULT_SETTINGS, type FixedOptions, type Settings } from './settings.js';

const LINES_A_TURN = 500;

/** `settings.json` */
interface SavedSettings {
  settings: Settings;
  /** What flags made different in the last run. Only a restart after a crash uses it. */
  run: { settings: Partial<Settings>; options: FixedOptions };
}

/** `position.json` */
export interface SavedPosition {
  state: State;
  /** In the queue; none at its end. The path tells whether the two files belong together. */
  index?: number;
  path?: string;
  seconds: number;
}

/** `queue.jsonl`: a line with the version and the count, then an entry a line. */
interface SavedQueue {
  entries: Entry[];
  /** While shuffled, the indexes in the order of play. */
  order?: number[];
}

export function formatVersioned(data: SavedSettings | SavedPosition): string {
  return `${JSON.stringify({ version, ...data }, undefined, 2)}\n`;
}

export function parseSettings(text: string): SavedSettings {
  const data = parseVersioned(text);
  const settings = changedSettings(DEFAULT_SETTINGS, data.settings);
  const run = isRecord(data.run) ? data.run : {};
  changedSettings(settings, run.settings ?? {});
  return { settings, run: { settings: run.settings ?? {}, options: run.options ?? {} } };
}

export function parsePosition(text: string): SavedPosition {
  const { state, index, path, seconds } = parseVersioned(text);
  return {
    state: oneOf('its state', state, ['stopped', 'playing', 'paused']),
    index: index === undefined ? undefined : inRange('its index', index as number, 0, 1e9),
    path: path === undefined ? undefined : String(path),
    seconds: inRange('its position', seconds as number, 0, 1e9),
  };
}

/** In pieces, with turns of the event loop between them, so that a long queue starves no audio. */
export async function* formatQueue(
  items: readonly Item[],
  order?: readonly Item[],
): AsyncIterable<string> {
  const turns = new Map<Item, number>();
  for (const item of order ?? []) {
    if (turns.set(item, turns.size).size % (10 * LINES_A_TURN) === 0) await nextTurn();
  }
  yield `${JSON.stringify({ version, count: items.length })}\n`;
  const lineOf = (item: Item): string =>
    `${JSON.stringify({ ...item.entry, turn: turns.get(item) })}\n`;
  for (let from = 0; from < items.length; from += LINES_A_TURN) {
    yield items
      .slice(from, from + LINES_A_TURN)
      .map(lineOf)
      .join('');
  }
}

export function parseQueue(text: string): SavedQueue {
  const [head, ...lines] = text.trimEnd().split('\n');
  const { count } = parseVersioned(head);
  if (count !== lines.length) throw new Error(`it has ${lines.length} of its ${count} tracks`);
  const rows: { turn?: unknown }[] = lines.map((line) => JSON.parse(line));
  const entries = rows.map(checkedEntry);
  if (rows.every(({ turn }) => turn === undefined)) return { entries };
  const turnOf = (index: number): number => Number(rows[index].turn ?? rows.length);
  return { entries, order: rows.map((_, index) => index).sort((a, b) => turnOf(a) - turnOf(b)) };
}
