import type { Engine } from '../player/engine.js';
import type { StoredFile } from '../system/stored-file.js';
import { TaskQueue } from '../system/task-queue.js';
import type { FixedOptions, Setting, Settings } from './settings.js';
import { settingsOf } from './settings.js';
import { formatQueue, formatVersioned, type SavedPosition } from './state-files.js';

const AFTER_CHANGE_MS = 150;
const WHILE_PLAYING_MS = 1000;
const AFTER_FAILURE_MS = 1000;
/** A filter's own state changes with no word to us, and may be costly to ask for. */
const FILTER_STATE_MS = 10_000;

export interface StateFiles {
  settings: StoredFile;
  queue: StoredFile;
  position: StoredFile;
}

/** Writes what has changed, soon after it has, so that even a kill loses about a second. */
export class Saver {
  /** What the settings would be without this run's flags. */
  readonly overridden: Partial<Settings> = {};
  /** Off until the queue is worth keeping: a mistyped name must not replace the saved one. */
  savesQueue = false;
  private readonly engine: Engine;
  private readonly files: StateFiles;
  private readonly options: FixedOptions;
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
  }

  /** From now on the setting is saved as it is, whatever a flag had made it. */
  keep(setting: Setting): void {
    delete this.overridden[setting];
  }

  noteChange(): void {
    this.settingsDueAtMs = 0;
    this.saveIn(AFTER_CHANGE_MS);
  }

  /** Saves the state as it is at this moment, for the last time. */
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
      const position = formatVersioned(this.position());
      const mark = `${order.revision} ${order.isShuffled && order.current?.round}`;
      if (this.written.get(files.queue) !== mark) {
        this.write(files.queue, mark, formatQueue([...order.items], order.shuffledOrder));
      }
      this.write(files.position, position);
    }
    return this.writes.settled();
  }

  private write(
    file: StoredFile,
    mark: string,
    content: string | AsyncIterable<string> = mark,
  ): void {
    void this.writes.run(async () => {
      if (this.written.get(file) === mark) return;
      if (await file.write(content)) this.written.set(file, mark);
      else {
        if (file === this.files.settings) this.settingsDueAtMs = 0;
        this.saveIn(AFTER_FAILURE_MS);
      }
    });
  }

  private settingsText(): string {
    const live = settingsOf(this.engine);
    const flagged = Object.fromEntries(
      Object.keys(this.overridden).map((key) => [key, live[key as Setting]]),
    );
    return formatVersioned({
      settings: { ...live, ...this.overridden },
      run: { settings: flagged, options: this.options },
    });
  }

  private position(): SavedPosition {
    const { position, order, state$, track$ } = this.engine;
    const seconds = track$.value?.isLive ? 0 : position;
    return {
      state: state$.value,
      index: order.currentIndex,
      path: order.current?.item.entry.path,
      seconds,
    };
  }
}
