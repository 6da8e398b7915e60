import { setTimeout as sleep } from 'node:timers/promises';
import type { Engine } from '../player/engine.js';
import type { StoredFile } from '../system/stored-file.js';
import { TaskQueue } from '../system/task-queue.js';
import { PlaceKeeper } from './place-keeper.js';
import { type FixedOptions, savedChainOf } from './settings.js';
import { formatQueue, formatVersioned } from './state-files.js';

const AFTER_CHANGE_MS = 150;
const WHILE_PLAYING_MS = 1000;
const WHILE_LOADING_MS = 850;
const AFTER_FAILURE_MS = 1000;
/**
 * How often filters are asked for their state, which changes unannounced and may be slow to get.
 */
const FILTER_STATE_MS = 10_000;

/** The files in the state folder that a session saves. */
export interface StateFiles {
  settings: StoredFile;
  queue: StoredFile;
  position: StoredFile;
  places: StoredFile;
  devices: StoredFile;
}

/** Writes the state files soon after each change, so that even a kill loses only about a second. */
export class Saver {
  /** False until a track plays or the user edits, so a mistyped path cannot replace the saved queue. */
  private savesQueue = false;
  private readonly engine: Engine;
  private readonly files: StateFiles;
  private readonly options: FixedOptions;
  private readonly place: PlaceKeeper;
  private readonly written = new Map<StoredFile, string>();
  private readonly writes = new TaskQueue();
  private timer: NodeJS.Timeout | undefined;
  private dueAtMs = Number.POSITIVE_INFINITY;
  private settingsDueAtMs = 0;
  private isClosed = false;

  constructor(engine: Engine, files: StateFiles, options: FixedOptions) {
    this.engine = engine;
    this.files = files;
    this.options = options;
    this.place = new PlaceKeeper(engine);
  }

  /** Saves the running queue from now on, in place of the one saved earlier. */
  keepQueue(): void {
    this.savesQueue = true;
    this.noteChange();
  }

  /** Schedules a save. Files whose content has not changed are not written. */
  noteChange(): void {
    this.settingsDueAtMs = 0;
    this.saveIn(AFTER_CHANGE_MS);
  }

  /** Saves the current state for the last time. */
  close(): Promise<void> {
    clearTimeout(this.timer);
    this.isClosed = true;
    this.settingsDueAtMs = 0;
    return this.save();
  }

  private saveIn(ms: number): void {
    if (this.isClosed || performance.now() + ms >= this.dueAtMs) return;
    clearTimeout(this.timer);
    this.dueAtMs = performance.now() + ms;
    this.timer = setTimeout(async () => {
      // A long list that is being queued would be written again and again, and so take longer.
      const { queue } = this.engine;
      if (queue.isLoading)
        await Promise.race([queue.loaded(), sleep(WHILE_LOADING_MS, 0, { ref: false })]);
      await this.writes.settled();
      this.dueAtMs = Number.POSITIVE_INFINITY;
      if (!this.isClosed) await this.save();
      if (this.engine.state$.value === 'playing') this.saveIn(WHILE_PLAYING_MS);
    }, ms).unref();
  }

  private save(): Promise<void> {
    const { engine, files } = this;
    const { order } = engine;
    if (performance.now() >= this.settingsDueAtMs) {
      this.settingsDueAtMs = performance.now() + FILTER_STATE_MS;
      this.write(files.settings, this.settingsText());
    }
    if (this.savesQueue) {
      const position = this.place.position();
      const fingerprint = `${order.revision} ${order.isShuffled && order.current?.round}`;
      if (this.written.get(files.queue) !== fingerprint) {
        this.write(files.queue, fingerprint, formatQueue([...order.items], order.shuffledOrder));
      }
      void this.writes.run(async () => {
        // A position is an index into the saved queue, so it is kept whenever that file is.
        if (!files.queue.isReadOnly)
          await this.writeNow(files.position, formatVersioned(await position));
      });
    }
    return this.writes.settled();
  }

  private write(...what: Parameters<Saver['writeNow']>): void {
    void this.writes.run(() => this.writeNow(...what));
  }

  /** Writes `content`, unless the file was last written with the same `fingerprint`. */
  private async writeNow(
    file: StoredFile,
    fingerprint: string,
    content: string | AsyncIterable<string> = fingerprint,
  ): Promise<void> {
    if (this.written.get(file) === fingerprint) return;
    if (await file.write(content)) this.written.set(file, fingerprint);
    else {
      if (file === this.files.settings) this.settingsDueAtMs = 0;
      this.saveIn(AFTER_FAILURE_MS);
    }
  }

  private settingsText(): string {
    const { chosen, overrides } = this.engine.settings;
    const { options } = this;
    const { setAside } = this.engine.chain;
    const chain = savedChainOf(this.engine);
    return formatVersioned({
      settings: { ...chosen, chain: setAside ?? chain },
      run: { settings: { ...overrides, ...(setAside && { chain }) }, options },
    });
  }
}
