import { constants } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Engine } from '../player/engine.js';
import type { State } from '../player/index.js';
import type { Cursor, Item } from '../queue/queue.js';
import { access } from '../system/file-system.js';
import { isUrl } from '../tags/entry.js';
import type { SavedPosition } from './state-files.js';

interface Place {
  cursor: Cursor;
  seconds: number;
  state: State;
}

const isReadable = (path: string): Promise<boolean> =>
  access(path, constants.R_OK).then(
    () => true,
    () => false,
  );

/** Whether the drive or server of `item` is away. A file whose neighbour is there was deleted. */
async function isAway(item: Item, items: readonly Item[]): Promise<boolean> {
  const { path } = item.entry;
  if (isUrl(path)) return Boolean(item.wasSkipped);
  if (await isReadable(path)) return false;
  const folder = dirname(path);
  const neighbour = items.find(
    ({ entry }) => entry.path !== path && dirname(entry.path) === folder,
  );
  return !neighbour || !(await isReadable(neighbour.entry.path));
}

/**
 * Decides which position is saved. The player skips a track whose drive is away, but the user's
 * place in it is kept until something else plays.
 */
export class PlaceKeeper {
  private readonly engine: Engine;
  /** Where playback last was, or was last asked to start. */
  private last: Place | undefined;
  /** Whether the queue ran out because that track is away, so that `play` returns to it. */
  private isHeld = false;

  constructor(engine: Engine) {
    this.engine = engine;
    engine.progress$.subscribe((seconds) => {
      const [cursor, state] = [engine.order.current, engine.state$.value];
      if (!cursor || state === 'stopped') return;
      this.last = { cursor, state, seconds: engine.track$.value?.isLive ? 0 : seconds };
    });
    engine.state$.subscribe((state) => (state === 'stopped' ? void this.hold() : this.release()));
  }

  /** Resolves to the position to save for the player as it is at the time of the call. */
  async position(): Promise<SavedPosition> {
    const { position, order, state$, track$ } = this.engine;
    const current = {
      state: state$.value,
      index: order.currentIndex,
      path: order.current?.item.entry.path,
      seconds: track$.value?.isLive ? 0 : position,
    };
    if (!this.last || !order.has(this.last.cursor.item)) return current;
    const { cursor, state, seconds } = this.last;
    const { item } = cursor;
    const index = order.items.indexOf(item);
    const isKept = item === order.current?.item ? this.isHeld : await isAway(item, order.items);
    return isKept ? { state, index, path: item.entry.path, seconds } : current;
  }

  private async hold(): Promise<void> {
    const { last, engine } = this;
    const { order, state$ } = engine;
    if (!last || order.current || !(await isAway(last.cursor.item, order.items))) return;
    if (last !== this.last || state$.value !== 'stopped' || !order.has(last.cursor.item)) return;
    this.isHeld = true;
    order.setCurrent(last.cursor);
  }

  private release(): void {
    const { last, engine, isHeld } = this;
    this.isHeld = false;
    if (!isHeld || !last || engine.order.current?.item !== last.cursor.item) return;
    // The engine is still in the middle of starting.
    queueMicrotask(() => {
      if (engine.position === 0 && engine.order.current?.item === last.cursor.item)
        engine.seek(last.seconds);
    });
  }
}
