import type { Engine } from '../../../player/engine.js';
import type { State, Track } from '../../../player/index.js';
import type { Item } from '../../../queue/queue.js';
import type { Entry } from '../../../tags/entry.js';
import type { PlaybackOptions, Single } from './options.js';

/** A song's index in the queue, and its id. */
export interface Place {
  position: number;
  id: number;
}

/** The engine's state at one moment. */
export interface Snapshot {
  state: State;
  elapsed: number;
  /** How long the player has played since the server started. */
  playedSeconds: number;
  current?: Place;
  next?: Place;
  /** The current song as it is being heard. It is undefined until the song is open. */
  track?: Track;
  volume: number;
  repeats: boolean;
  isRandom: boolean;
  single: Single;
  consumes: boolean;
  crossfadeSeconds: number;
  replayGain: string;
  queueRevision: number;
  /** The ids of the queue, unless the server has this revision already. */
  ids?: Int32Array;
}

/** A song of the queue, as the engine has it. */
export interface QueuedSong {
  id: number;
  entry: Entry;
  priority?: number;
}

function idsOf(items: readonly Item[]): Int32Array {
  const ids = new Int32Array(items.length);
  for (let i = 0; i < ids.length; i++) ids[i] = items[i].id;
  return ids;
}

export function snapshotOf(
  engine: Engine,
  { repeats, single, consumes }: PlaybackOptions,
  knownRevision: number,
): Omit<Snapshot, 'playedSeconds'> {
  const { order, state$, track$ } = engine;
  const { volume, shuffle, crossfadeSeconds, replayGain } = engine.settings.value;
  const placeOf = (item: Item | undefined): Place | undefined =>
    item && order.has(item) ? { position: order.items.indexOf(item), id: item.id } : undefined;
  const current = placeOf(order.current?.item);
  return {
    ...{ volume, repeats, single, consumes, crossfadeSeconds, replayGain, current },
    state: state$.value,
    elapsed: engine.position,
    next: placeOf(order.current && order.following(order.current)?.item),
    track: track$.value?.id === current?.id ? track$.value : undefined,
    isRandom: shuffle,
    queueRevision: order.revision,
    ids: order.revision === knownRevision ? undefined : idsOf(order.items),
  };
}

/** Returns the items with these ids that are still queued. They are expected at `positions`. */
export function itemsWithIds(
  items: readonly Item[],
  ids: Int32Array,
  positions: Int32Array,
): Item[] {
  const expected = Array.from(positions, (position) => items[position]);
  if (ids.every((id, i) => expected[i]?.id === id)) return expected;
  const wanted = new Set(ids);
  return items.filter(({ id }) => wanted.has(id));
}
