import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf } from '../../system/errors.js';
import { parseVersioned, STATE_VERSION, StoredFile } from '../../system/stored-file.js';
import { TaskQueue } from '../../system/task-queue.js';
import { type Listen, ListenBrainz, RefusalError, type TrackMetadata } from './listenbrainz.js';

const BATCH_LISTENS = 50;
const RETRY = { firstMs: 2000, mostMs: 600_000 };
/** On closing, a request that is under way gets this long to end. */
const CLOSE_MS = 1000;

export interface ScrobblerOptions {
  url: string;
  token: string;
  /** Where unsent listens are kept. Without a folder they last only as long as the process. */
  folder?: string;
  warn(text: string): void;
}

interface Outbox {
  listens: Listen[];
  /** How many of the first listens were sent with no answer, so that the server may have them. */
  unconfirmed: number;
}

function parseOutbox(json: string): Outbox {
  const { listens, unconfirmed } = parseVersioned(json);
  if (!Array.isArray(listens) || !listens.every((listen) => listen?.track_metadata))
    throw new Error('it has no list of listens');
  return { listens, unconfirmed: Number(unconfirmed) || 0 };
}

/** Sends listens to a server in order, each once. A listen is on the disk before it is sent. */
export class Scrobbler {
  private readonly server: ListenBrainz;
  private readonly file: StoredFile | undefined;
  private readonly warn: (text: string) => void;
  private readonly closing = new AbortController();
  /** Saving does not wait for the network, so it has a queue of its own. */
  private readonly saves = new TaskQueue();
  private readonly requests = new TaskQueue();
  private outbox: Outbox = { listens: [], unconfirmed: 0 };
  private retryTimer: NodeJS.Timeout | undefined;
  private failures = 0;
  private lastProblem = '';

  constructor({ url, token, folder, warn }: ScrobblerOptions) {
    this.server = new ListenBrainz(url, token, this.closing.signal);
    this.file = folder ? new StoredFile('unsent-listens.json', warn, folder) : undefined;
    this.warn = warn;
    void this.saves.run(async () => {
      this.outbox = (await this.file?.read(parseOutbox)) ?? this.outbox;
    });
    this.flush();
  }

  async add(listen: Listen): Promise<void> {
    await this.update(({ listens }) => listens.push(listen));
    this.flush();
  }

  /** Tells the server what is playing. That is of use only now, so it is never retried. */
  playingNow(track: TrackMetadata): void {
    if (this.failures > 0 || performance.now() < this.server.readyAtMs) return;
    this.requests.run(() => this.server.playingNow(track)).catch((error) => this.report(error));
  }

  async close(): Promise<void> {
    await Promise.race([this.requests.settled(), sleep(CLOSE_MS, undefined, { ref: false })]);
    this.closing.abort();
    await this.requests.settled();
    clearTimeout(this.retryTimer);
    await this.saves.settled();
  }

  private update(change: (outbox: Outbox) => unknown): Promise<void> {
    return this.saves.run(async () => {
      change(this.outbox);
      await this.file?.write(`${JSON.stringify({ version: STATE_VERSION, ...this.outbox })}\n`);
    });
  }

  private flush(): void {
    void this.requests.run(async () => {
      clearTimeout(this.retryTimer);
      await this.saves.settled();
      let delayMs = 0;
      try {
        await this.sendAll();
      } catch (error) {
        this.report(error);
        delayMs = Math.min(RETRY.firstMs * 2 ** this.failures++, RETRY.mostMs);
      }
      if (this.outbox.listens.length === 0) return;
      delayMs = Math.max(delayMs, this.server.readyAtMs - performance.now());
      this.retryTimer = setTimeout(() => this.flush(), delayMs).unref();
    });
  }

  private async sendAll(): Promise<void> {
    const { server, outbox } = this;
    let count = BATCH_LISTENS;
    while (outbox.listens.length > 0 && performance.now() >= server.readyAtMs) {
      if (outbox.unconfirmed > 0) {
        await this.settle(await server.received(outbox.listens.slice(0, outbox.unconfirmed)));
        continue;
      }
      const batch = outbox.listens.slice(0, count);
      await this.update(() => Object.assign(outbox, { unconfirmed: batch.length }));
      try {
        await server.submit(batch);
        await this.settle(batch);
        this.failures = 0;
        this.lastProblem = '';
      } catch (error) {
        // A gateway's error leaves open whether the server behind it took the listens.
        if (!(error instanceof RefusalError) || error.status >= 500) throw error;
        const isInvalid = error.status === 400 || error.status === 413;
        const isDropped = isInvalid && batch.length === 1;
        await this.settle(isDropped ? batch : []);
        if (!isInvalid) throw error;
        if (isDropped)
          this.warn(`"${batch[0].track_metadata.track_name}" is left out: ${error.message}`);
        // One invalid listen fails its whole batch, so the rest go one at a time.
        count = 1;
      }
    }
  }

  /** Takes listens that need no more sending out of the outbox. The others are surely unsent. */
  private settle(done: readonly Listen[]): Promise<void> {
    return this.update((outbox) => {
      outbox.listens = outbox.listens.filter((listen) => !done.includes(listen));
      outbox.unconfirmed = 0;
    });
  }

  private report(error: unknown): void {
    const isToken = error instanceof RefusalError && error.status === 401;
    const problem = isToken ? 'the server refused the token in config.toml' : causeOf(error);
    if (problem !== this.lastProblem && !this.closing.signal.aborted)
      this.warn(`${problem}; listens are kept, and sent later`);
    this.lastProblem = problem;
  }
}
