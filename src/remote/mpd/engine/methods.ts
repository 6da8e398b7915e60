import { type EntryBatch, unpackEntries } from '../../../library/entry-batch.js';
import type { Session } from '../../../session/session.js';
import type { Entry } from '../../../tags/entry.js';
import type { PlayerMethod } from '../../commands.js';
import { type Dispatch, dispatcherFor } from '../../handlers.js';

/** What the server may ask of the engine. These run on the audio thread, so each must be short. */
export class EngineMethods {
  private readonly session: Session;
  private readonly dispatch: Dispatch;

  constructor(session: Session) {
    this.session = session;
    this.dispatch = dispatcherFor(session);
  }

  /** Runs a command of the player's own table. */
  run(method: PlayerMethod, params: unknown): Promise<unknown> {
    return this.dispatch(method, params);
  }

  /** Appends entries to the queue, and returns the id of the first. The others follow by one. */
  async append(batch: EntryBatch | Entry[], continues: boolean): Promise<number> {
    const { queue, order } = this.session.engine;
    const entries = Array.isArray(batch) ? batch : unpackEntries(batch);
    await (continues ? queue.enqueue('add', entries, { continues }) : queue.add(entries));
    this.session.keepQueue();
    return order.items.findLast(({ entry }) => entry === entries[0])?.id ?? 0;
  }
}
