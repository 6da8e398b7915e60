import type { Observable } from 'rxjs';
import type { QueueEntry } from './item-tags.js';
import type { Repeat } from './queue.js';

/** The tracks that a player plays. Inputs are files, folders, playlists, cue sheets and URLs. */
export interface PlayQueue {
  /**
   * Emits a growing revision number on subscription and after each edit. While it has a subscriber,
   * tags are read in the background, and it also emits as they arrive.
   */
  readonly changes$: Observable<number>;
  /** The number of tracks in the queue. */
  readonly length: number;
  /** Whether the tracks play in a random order. */
  readonly shuffle: boolean;
  /** What is repeated: nothing, the current track, or the whole queue. */
  readonly repeat: Repeat;
  /**
   * Returns `count` tracks from index `from`, or all of them. Shuffle does not change this order.
   */
  list(from?: number, count?: number): QueueEntry[];
  /** Appends inputs to the queue. The first tracks can play before the promise resolves. */
  add(inputs: string | readonly string[]): Promise<void>;
  /** Inserts inputs so that they play after the current track and any that were so inserted. */
  addNext(inputs: string | readonly string[]): Promise<void>;
  /** Removes the tracks with these ids. If the current track is among them, the next one plays. */
  remove(ids: readonly number[]): void;
  /** Moves the tracks with these ids, keeping their order, so that the first is at `index`. */
  move(ids: readonly number[], index: number): void;
  /** Empties the queue, stops playback, and cancels any inputs that are still being added. */
  clear(): void;
  /** Takes back the last edit. Throws if there is none. */
  undo(): void;
  /** Makes the last undone edit again. Throws if there is none. */
  redo(): void;
  /** Turns shuffle on or off without interrupting the current track. */
  setShuffle(isOn: boolean): void;
  /** Sets what is repeated: `off`, `one` track, or `all` of the queue. */
  setRepeat(mode: Repeat): void;
}
