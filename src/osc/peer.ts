import type { Address, Message } from '../plugin-ui/protocol.js';

/** More at once could overflow the socket of a UI that is busy drawing. */
const MOST_AT_ONCE = 50;

/** One thing that a UI shows. It is sent again whenever its `mark` changes. */
export interface Fact {
  message: Message;
  mark: unknown;
}

/** All that a UI shows of a filter, by subject, in the order in which it is to be told. */
export type Facts = Map<string, Fact>;

export function subjectOf([method, first]: Message): string {
  return method === 'control' || method === 'configure' ? `${method} ${first}` : method;
}

/** A UI that has asked for updates, and what it knows. */
export class Peer {
  readonly address: Address;
  /** The UDP port from which it asked. */
  readonly from: number;
  /** What it is told once it knows everything. */
  visibility: 'show' | 'hide' | undefined = 'show';
  private readonly known = new Map<string, unknown>();

  constructor(address: Address, from: number) {
    this.address = address;
    this.from = from;
  }

  /** With no subject, everything will be sent again. */
  forget(subject?: string): void {
    if (subject === undefined) this.known.clear();
    else this.known.delete(subject);
  }

  /** It has made this change itself. */
  knows(subject: string, facts: Facts): void {
    this.known.set(subject, facts.get(subject)?.mark);
  }

  /** The next messages that bring it up to date. */
  news(facts: Facts): Message[] {
    const { known } = this;
    for (const subject of known.keys()) if (!facts.has(subject)) known.delete(subject);
    const stale = [...facts].filter(([subject, { mark }]) => known.get(subject) !== mark);
    // What it has never heard goes first, or many moving controls could keep that back for ever.
    const due = stale
      .sort(([a], [b]) => (stale.length > MOST_AT_ONCE ? +known.has(a) - +known.has(b) : 0))
      .slice(0, MOST_AT_ONCE);
    for (const [subject, { mark }] of due) known.set(subject, mark);
    const messages = due.map(([, { message }]) => message);
    if (this.visibility && known.size === facts.size) {
      messages.push([this.visibility]);
      this.visibility = undefined;
    }
    return messages;
  }
}
