import { TaskQueue } from '../system/task-queue.js';
import type { EntryServices } from './editable-entry.js';
import type { EntryList } from './entry-list.js';
import { defaultInstrumentEntry } from './make-entries.js';

/** How long the instrument stays after its last use: enough for any tail, or a rest in live playing. */
const LINGER_MS = 60_000;

interface DefaultInstrumentContext {
  entries: EntryList;
  services: EntryServices;
  withDeepBuffer<T>(work: () => Promise<T>): Promise<T>;
  /** Called some time after a user of the instrument has released it. */
  onIdle(): void;
}

/** Keeps an instrument in the chain while a MIDI track or live notes need one. */
export class DefaultInstrument {
  private readonly context: DefaultInstrumentContext;
  /** Apart from the editor's queue, so that a MIDI track never waits for a slow edit. */
  private readonly insertions = new TaskQueue();
  private userCount = 0;
  private lingerTimer: NodeJS.Timeout | undefined;

  constructor(context: DefaultInstrumentContext) {
    this.context = context;
  }

  /** True if an instrument is needed and the chain has none. */
  get isMissing(): boolean {
    return this.isNeeded && !this.context.entries.all.some(({ version }) => version.isInstrument);
  }

  /** Registers a user of the instrument, and returns the function that releases it. */
  acquire(): () => void {
    let isHeld = true;
    this.userCount++;
    return () => {
      if (!isHeld) return;
      isHeld = false;
      this.userCount--;
      clearTimeout(this.lingerTimer);
      this.lingerTimer = setTimeout(() => {
        this.lingerTimer = undefined;
        this.context.onIdle();
      }, LINGER_MS).unref();
    };
  }

  insertIfMissing(): Promise<void> {
    const { entries, services, withDeepBuffer } = this.context;
    return this.insertions.run(async () => {
      if (!this.isMissing) return;
      const readAtMs = Date.now();
      await withDeepBuffer(async () =>
        entries.insert(await defaultInstrumentEntry(entries.all, services), () => 0, { readAtMs }),
      );
    });
  }

  /** Adds or removes the default instrument to suit the chain. Call it at the end of each edit. */
  async update(): Promise<void> {
    const { entries } = this.context;
    await this.insertIfMissing();
    const instruments = entries.all.filter(({ version }) => version.isInstrument);
    const unchanged = instruments.find((entry) => entry.isDisposable);
    if (unchanged && (instruments.length > 1 || !this.isNeeded)) await entries.remove(unchanged);
  }

  private get isNeeded(): boolean {
    return this.userCount > 0 || this.lingerTimer !== undefined;
  }
}
