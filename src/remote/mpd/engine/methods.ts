import { type EntryBatch, unpackEntries } from '../../../library/entry-batch.js';
import type { Engine } from '../../../player/engine.js';
import type { Session } from '../../../session/session.js';
import { UsageError } from '../../../system/errors.js';
import type { Entry } from '../../../tags/entry.js';
import type { PlayerMethod } from '../../commands.js';
import { type Dispatch, dispatcherFor } from '../../handlers.js';
import type { PlaybackOptions } from './options.js';
import { type Output, Outputs } from './outputs.js';
import { editPlaylist, type PlaylistEdit } from './playlist-edits.js';
import { itemsWithIds, type QueuedSong, type Snapshot, snapshotOf } from './snapshot.js';

/** What the server may ask of the engine. These run on the audio thread, so each must be short. */
export class EngineMethods {
  private readonly session: Session;
  private readonly engine: Engine;
  private readonly dispatch: Dispatch;
  private readonly options: PlaybackOptions;
  private readonly switches: Outputs;
  private played: { earlierMs: number; sinceMs?: number } = { earlierMs: 0 };

  constructor(session: Session, options: PlaybackOptions) {
    this.session = session;
    this.engine = session.engine;
    this.dispatch = dispatcherFor(session);
    this.options = options;
    this.switches = new Outputs(session.engine);
    session.engine.state$.subscribe((state) => {
      const sinceMs = state === 'playing' ? performance.now() : undefined;
      this.played = { earlierMs: this.playedMs(), sinceMs };
    });
  }

  /** Runs a command of the player's own table. */
  run(method: PlayerMethod, params: unknown): Promise<unknown> {
    return this.dispatch(method, params);
  }

  snapshot(knownRevision: number): Snapshot {
    const playedSeconds = this.playedMs() / 1000;
    return { ...snapshotOf(this.engine, this.options, knownRevision), playedSeconds };
  }

  setOptions(changes: Parameters<PlaybackOptions['set']>[0]): Promise<void> {
    return this.options.set(changes);
  }

  outputs(): Promise<Output[]> {
    return this.switches.list();
  }

  setOutput(id: number, isOn: boolean | undefined): Promise<boolean> {
    return this.switches.set(id, isOn);
  }

  /** Resumes, or starts the queue. The song is chosen here, so that the next status can name it. */
  play(): void {
    const { engine } = this;
    const { order } = engine;
    if (order.items.length > 0)
      engine.play({ id: order.current ? undefined : order.first()?.item.id });
  }

  /** Plays a song from a time on. With `keepsPause`, a paused player stays paused. */
  jump(id: number, startSeconds: number | undefined, keepsPause: boolean): void {
    const { engine } = this;
    const wasPaused = engine.isPaused;
    this.options.jump(() => engine.play({ id, startSeconds }));
    if (wasPaused && keepsPause) engine.pause();
  }

  /** Goes to the next or the previous song, and plays it even if the player was paused. */
  step(direction: 'next' | 'previous'): void {
    const { engine } = this;
    if (direction === 'next') engine.next();
    else this.options.jump(() => engine.previous());
    engine.resume();
  }

  songs(ids: Int32Array, positions: Int32Array): QueuedSong[] {
    const items = itemsWithIds(this.engine.order.items, ids, positions);
    return items.map(({ id, entry, priority }) => ({ id, entry, priority }));
  }

  /** Appends entries to the queue, and returns the id of the first. The others follow by one. */
  async append(batch: EntryBatch | Entry[], continues: boolean): Promise<number | undefined> {
    const { queue, order } = this.engine;
    const entries = Array.isArray(batch) ? batch : unpackEntries(batch);
    await (continues ? queue.enqueue('add', entries, { continues }) : queue.add(entries));
    this.session.keepQueue();
    return order.items.findLast(({ entry }) => entry === entries[0])?.id;
  }

  remove(ids: Int32Array): void {
    this.engine.queue.remove(Array.from(ids));
    this.session.keepQueue();
  }

  move(ids: Int32Array, index: number): void {
    this.engine.queue.move(Array.from(ids), index);
    this.session.keepQueue();
  }

  /** Reorders the songs from index `from` on. `order` holds their offsets from there. */
  reorder(from: number, order: Int32Array, revision: number): void {
    const { queue, order: list } = this.engine;
    if (revision !== list.revision) throw new UsageError('the queue has just changed; try again');
    queue.rearrange(
      from,
      Array.from(order, (offset) => list.items[from + offset]),
    );
    this.session.keepQueue();
  }

  prioritize(ids: Int32Array, priority: number): void {
    this.engine.queue.prioritize(Array.from(ids), priority);
  }

  /** Makes a song play another part of its file. It keeps its id and its place. */
  setRange(id: number, start: number | undefined, end: number | undefined): void {
    const { queue, order } = this.engine;
    const [item] = queue.itemsOf([id]);
    const changed = { ...item.entry, start, end, duration: undefined };
    queue.rearrange(order.items.indexOf(item), [{ id, priority: item.priority, entry: changed }]);
    this.session.keepQueue();
  }

  /** Changes what a song is called, without interrupting it. */
  retag(id: number, tags: Pick<Entry, 'title' | 'artist' | 'album' | 'genre'>): void {
    const { queue } = this.engine;
    for (const { entry } of queue.itemsOf([id])) Object.assign(entry, tags);
    queue.notifyChange();
  }

  editPlaylist(name: string, edit: PlaylistEdit, continues: boolean): Promise<void> {
    return editPlaylist(this.session, name, edit, continues);
  }

  private playedMs(): number {
    const { earlierMs, sinceMs } = this.played;
    return earlierMs + (sinceMs === undefined ? 0 : performance.now() - sinceMs);
  }
}
