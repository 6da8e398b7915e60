import { type Address, addressOf, urlOf } from '../plugin-ui/protocol.js';
import type { Endpoint } from './endpoint.js';
import { Peer } from './peer.js';
import type { UiProcess } from './ui-process.js';

const MAX_PEERS = 16;

/**
 * An OSC base path and the UIs that use it. A UI that the player starts has a path to itself. UIs
 * that connect to the filter's URL share one path, and are told apart by their UDP source port.
 */
export class OscServer {
  readonly kind: 'window' | 'terminal' | 'shared';
  readonly address: Address;
  readonly peers: Peer[] = [];
  /** Resolves when a UI first asks for an update. */
  readonly connected: Promise<void>;
  process: UiProcess | undefined;
  private readonly endpoint: Endpoint;
  private readonly notes = new Map<Peer | undefined, Set<string>>();
  private onConnected: () => void = () => {};

  constructor(kind: OscServer['kind'], endpoint: Endpoint) {
    this.kind = kind;
    this.endpoint = endpoint;
    this.address = endpoint.openPath();
    this.connected = new Promise((resolve) => {
      this.onConnected = resolve;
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

  /** Handles an `update`. At the limit the oldest UI is dropped, as it may have died unnoticed. */
  addPeer(url: string, from: number): void {
    const address = addressOf(url);
    if (!address || address.port === this.address.port) throw new Error('its URL is not usable');
    const known = this.peers.find((peer) => urlOf(peer.address) === urlOf(address));
    known?.invalidate();
    if (known) return;
    if (this.peers.length >= MAX_PEERS) this.sendQuit(this.peers[0]);
    this.peers.push(new Peer(address, from));
    this.onConnected();
  }

  /** Returns the set of notes that a UI is holding down. */
  notesOf(peer: Peer | undefined): Set<string> {
    const notes = this.notes.get(peer) ?? new Set();
    this.notes.set(peer, notes);
    return notes;
  }

  /** Removes and returns the held notes of the UIs that have disconnected. */
  takeOrphanedNotes(isClosing: boolean): Set<string>[] {
    const left = [...this.notes].filter(([peer]) =>
      peer ? !this.peers.includes(peer) : isClosing,
    );
    for (const [peer] of left) this.notes.delete(peer);
    return left.map(([, notes]) => notes);
  }

  removePeer(peer: Peer): void {
    this.peers.splice(this.peers.indexOf(peer), 1);
  }

  /** Tells every UI to quit, and resolves when the UI's process, if there is one, has ended. */
  async close(): Promise<void> {
    for (const peer of [...this.peers]) this.sendQuit(peer);
    this.endpoint.closePath(this.address.path);
    await this.process?.stop();
  }

  private sendQuit(peer: Peer): void {
    this.endpoint.send(peer.address, [['quit']]);
    this.removePeer(peer);
  }
}
