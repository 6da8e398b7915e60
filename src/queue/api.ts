import type { Observable } from 'rxjs';
import type { QueueEntry } from './item-tags.js';
import type { Repeat } from './queue.js';

/** What is to be played. Inputs are files, folders, playlists, cue sheets and URLs. */
export interface PlayQueue {
  /** Emits a growing number after each edit. While it has a subscriber, tags are read and emit too. */
  readonly changes$: Observable<number>;
  readonly length: number;
  readonly shuffle: boolean;
  readonly repeat: Repeat;
  /** In the queue's own order, which shuffle leaves alone. */
  list(from?: number, count?: number): QueueEntry[];
  /** Appends. The first entries can play before it resolves. */
  add(inputs: readonly string[]): Promise<void>;
  /** Inserts so that they play right after the current track. */
  addNext(inputs: readonly string[]): Promise<void>;
  /** Removing the current track moves on to the next. */
  remove(ids: readonly number[]): void;
  /** Moves tracks, in their order, so that the first of them is at `index`. */
  move(ids: readonly number[], index: number): void;
  /** Also stops, and cancels what is still being added. */
  clear(): void;
  setShuffle(isOn: boolean): void;
  setRepeat(mode: Repeat): void;
}
