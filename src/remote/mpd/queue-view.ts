import { Ack } from './ack.js';
import { integerOf, type Range, rangeOf, unsignedOf } from './arguments.js';
import type { Snapshot } from './engine/snapshot.js';
import { KnownTracks } from './known-tracks.js';
import type { PlayerLink } from './player-link.js';

/** The player and its queue at one moment, with readers of the arguments that point into the queue. */
export class QueueState {
  readonly player: Snapshot;
  readonly ids: Int32Array;
  readonly version: number;
  /** For each position, the version in which it last changed. */
  readonly versions: Uint32Array;

  constructor(player: Snapshot, ids: Int32Array, version: number, versions: Uint32Array) {
    this.player = player;
    this.ids = ids;
    this.version = version;
    this.versions = versions;
  }

  /** Reads the position of a song. */
  positionAt(text: string): number {
    const position = unsignedOf(text);
    if (position >= this.ids.length) throw new Ack('argument', 'Bad song index');
    return position;
  }

  /** Reads an id, and returns the position of its song. */
  positionOfId(text: string): number {
    const position = this.ids.indexOf(unsignedOf(text));
    if (position < 0) throw new Ack('noExist', 'No such song');
    return position;
  }

  /** Reads a range, and cuts it off at the end of the queue. */
  rangeAt(text: string): Range {
    const { start, end } = rangeOf(text);
    const { length } = this.ids;
    if (start > length) throw new Ack('argument', 'Bad song index');
    return { start, end: Math.min(end, length) };
  }

  /**
   * Reads where songs are to go: an index, or `+N` or `-N` from the current song, where `+0` is
   * right after it and `-0` right before it. The index counts without the songs that are `moved`.
   */
  destinationAt(text: string, moved: Range = { start: 0, end: 0 }): number {
    const count = moved.end - moved.start;
    const room = this.ids.length - count;
    if (text[0] !== '+' && text[0] !== '-') return integerOf(text, 0, room);
    const position = this.player.current?.position;
    if (position === undefined) throw new Ack('playerSync', 'No current song');
    if (position >= moved.start && position < moved.end)
      throw new Ack('argument', 'Cannot move current song relative to itself');
    const current = position >= moved.end ? position - count : position;
    if (text[0] === '-') return current - unsignedOf(text.slice(1), current);
    return current + 1 + unsignedOf(text.slice(1), room - current - 1);
  }
}

/** The server's copy of the queue's ids. It numbers the versions that `plchanges` compares. */
export class QueueView {
  readonly known = new KnownTracks();
  private readonly player: PlayerLink;
  private readonly onTouch: () => void;
  private ids: Int32Array = new Int32Array();
  private versions = new Uint32Array();
  private version = 1;
  private revision = -1;
  private liveTitle: string | undefined;
  /** The songs that have a priority. The engine resets it when the song starts. */
  readonly prioritized = new Set<number>();

  constructor(player: PlayerLink, onTouch: () => void) {
    this.player = player;
    this.onTouch = onTouch;
  }

  /** Asks the engine for its state. The ids travel only when the queue has been edited. */
  async read(): Promise<QueueState> {
    const snapshot = await this.player.call('snapshot', this.revision);
    const { ids, current, track, queueRevision } = snapshot;
    if (ids) this.adopt(ids);
    this.revision = queueRevision;
    const liveTitle = track?.isLive ? track.title : undefined;
    const hasNewTitle = liveTitle !== undefined && liveTitle !== this.liveTitle;
    this.liveTitle = liveTitle;
    if (current && (this.prioritized.delete(current.id) || hasNewTitle)) this.touch([current.id]);
    return new QueueState(snapshot, this.ids, this.version, this.versions);
  }

  /** Marks songs as changed although they have kept their places. */
  touch(ids: Iterable<number>): void {
    const touched = new Set(ids);
    for (const id of touched) this.known.forget(id);
    this.version++;
    this.ids.forEach((id, position) => {
      if (touched.has(id)) this.versions[position] = this.version;
    });
    this.onTouch();
  }

  private adopt(ids: Int32Array): void {
    const versions = new Uint32Array(ids.length);
    let hasChanged = ids.length !== this.ids.length;
    for (let i = 0; i < ids.length; i++) {
      const isSame = ids[i] === this.ids[i];
      versions[i] = isSame ? this.versions[i] : this.version + 1;
      hasChanged ||= !isSame;
    }
    if (hasChanged) this.version++;
    this.ids = ids;
    this.versions = versions;
  }
}
