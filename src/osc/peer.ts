import type { Address, Message } from '../plugin-ui/protocol.js';

/** More messages at once could overflow the socket of a UI that is busy drawing. */
const MAX_AT_ONCE = 50;

/** One value that a UI shows. Its message is sent again whenever `revision` changes. */
export interface SnapshotItem {
  message: Message;
  revision: unknown;
}

/** Everything that a UI shows of a filter, by `keyOf`, in the order in which to send it. */
export type Snapshot = Map<string, SnapshotItem>;

export function keyOf([method, first]: Message): string {
  return method === 'control' || method === 'configure' ? `${method} ${first}` : method;
}

/** A UI that has asked for updates, and the values that it has been sent. */
export class Peer {
  readonly address: Address;
  /** The UDP port that the UI sends from. */
  readonly from: number;
  /** The message to send once the UI has received every value. */
  visibility: 'show' | 'hide' | undefined = 'show';
  private readonly known = new Map<string, unknown>();

  constructor(address: Address, from: number) {
    this.address = address;
    this.from = from;
  }

  /** Marks one value to be sent again, or all values when there is no key. */
  invalidate(key?: string): void {
    if (key === undefined) this.known.clear();
    else this.known.delete(key);
  }

  /** Records that the UI already has a value, because the UI itself set it. */
  markCurrent(key: string, snapshot: Snapshot): void {
    this.known.set(key, snapshot.get(key)?.revision);
  }

  /** Returns the next messages to bring the UI up to date, and counts them as sent. */
  nextMessages(snapshot: Snapshot): Message[] {
    const { known } = this;
    for (const key of known.keys()) if (!snapshot.has(key)) known.delete(key);
    const stale = [...snapshot].filter(([key, { revision }]) => known.get(key) !== revision);
    // Values that were never sent go first, or many moving controls could delay them for ever.
    const due = stale
      .sort(([a], [b]) => (stale.length > MAX_AT_ONCE ? +known.has(a) - +known.has(b) : 0))
      .slice(0, MAX_AT_ONCE);
    for (const [key, { revision }] of due) known.set(key, revision);
    const messages = due.map(([, { message }]) => message);
    if (this.visibility && known.size === snapshot.size) {
      messages.push([this.visibility]);
      this.visibility = undefined;
    }
    return messages;
  }
}
