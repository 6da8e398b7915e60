import { type Address, addressOf, urlOf } from '../plugin-ui/protocol.js';
import type { Endpoint } from './endpoint.js';
import { Peer } from './peer.js';
import type { UiProcess } from './ui-process.js';

const MOST_PEERS = 16;

/**
 * A base path, and the UIs that use it. A UI that is started for the user has one to itself; those
 * that come by the filter's URL share one, and are told apart by the UDP port that they send from.
 */
export class OscServer {
  readonly kind: 'window' | 'terminal' | 'shared';
  readonly address: Address;
  readonly peers: Peer[] = [];
  /** Resolves when a UI first asks for an update. */
  readonly entered: Promise<void>;
  process: UiProcess | undefined;
  private readonly endpoint: Endpoint;
  private readonly notes = new Map<Peer | undefined, Set<string>>();
  private onEntered: () => void = () => {};

  constructor(kind: OscServer['kind'], endpoint: Endpoint) {
    this.kind = kind;
    this.endpoint = endpoint;
    this.address = endpoint.open();
    this.entered = new Promise((resolve) => {
      this.onEntered = resolve;
    });
  }

  get url(): string {
    return urlOf(this.address);
  }

  sender(from: number): Peer | undefined {
    const { peers } = this;
    const found = peers.find((peer) => peer.from === from || peer.address.port === from);
    return found ?? (peers.length === 1 ? peers[0] : undefined);
  }

  /** Takes an `update`. Past the limit the oldest UI goes, as it may have died without a word. */
  greet(url: string, from: number): void {
    const address = addressOf(url);
    if (!address || address.port === this.address.port) throw new Error('its URL is not usable');
    const known = this.peers.find((peer) => urlOf(peer.address) === urlOf(address));
    known?.forget();
    if (known) return;
    if (this.peers.length >= MOST_PEERS) this.dismiss(this.peers[0]);
    this.peers.push(new Peer(address, from));
    this.onEntered();
  }

  /** The notes that a UI holds down. */
  notesOf(peer: Peer | undefined): Set<string> {
    const notes = this.notes.get(peer) ?? new Set();
    this.notes.set(peer, notes);
    return notes;
  }

  /** Takes away the notes of the UIs that have left. */
  takeOrphanedNotes(isClosing: boolean): Set<string>[] {
    const left = [...this.notes].filter(([peer]) =>
      peer ? !this.peers.includes(peer) : isClosing,
    );
    for (const [peer] of left) this.notes.delete(peer);
    return left.map(([, notes]) => notes);
  }

  forget(peer: Peer): void {
    this.peers.splice(this.peers.indexOf(peer), 1);
  }

  /** Resolves when its process, if it has one, has ended. */
  async close(): Promise<void> {
    for (const peer of [...this.peers]) this.dismiss(peer);
    this.endpoint.shut(this.address.path);
    await this.process?.stop();
  }

  private dismiss(peer: Peer): void {
    this.endpoint.send(peer.address, [['quit']]);
    this.forget(peer);
  }
}
