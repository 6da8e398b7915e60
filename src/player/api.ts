import type { Observable } from 'rxjs';
import type { Format } from '../plugin/index.js';
import type { Fault, LogLine } from '../system/report.js';
import type { SoundOptions } from './assembly.js';
import type { Repeat } from './queue.js';

/** A player whose device has gone is `paused` until the device is back. */
export type State = 'stopped' | 'playing' | 'paused';

/** The track being heard. */
export interface Track {
  /** Counts up each time a track begins. It stays the same when tags arrive, and after a seek. */
  readonly serial: number;
  /** Its id in the queue. */
  readonly id: number;
  readonly path: string;
  readonly title?: string;
  readonly artist?: string;
  readonly album?: string;
  /** In seconds. */
  readonly duration?: number;
  readonly format: Format;
  readonly decoder: string;
  readonly codec?: string;
  readonly bits?: number;
}

export interface PlayerOptions extends SoundOptions {
  /** An output's SPEC. The default is `auto`. */
  output?: string;
  /** From 0 to 100, the default. */
  volume?: number;
  /** How much audio is kept queued for the device. The default is 60. */
  bufferMs?: number;
  shuffle?: boolean;
  repeat?: Repeat;
}

/** A music player. Commands take effect at once; a value out of range throws. */
export interface Player {
  readonly state$: Observable<State>;
  /** Seconds into the track being heard, ten times a second and after each jump. */
  readonly position$: Observable<number>;
  /** Changes when the new track is heard, not when it is decoded. */
  readonly track$: Observable<Track | undefined>;
  /** Starts with the most recent ones, as does `log$`. */
  readonly faults$: Observable<Fault>;
  readonly log$: Observable<LogLine>;
  /** Appends to the queue. `play` need not wait for it. */
  add(inputs: readonly string[]): Promise<void>;
  /** Starts the current track, or the first. With nothing to change, it resumes. */
  play(options?: { startSeconds?: number }): void;
  pause(): void;
  resume(): void;
  seek(seconds: number): void;
  next(): void;
  previous(): void;
  stop(): void;
  /** From 0 to 100, on a scale that follows the ear. */
  setVolume(percent: number): void;
  /** Resolves once the player has stopped. Rejects when it stopped because its output failed. */
  finished(): Promise<void>;
  /** Stops, lets go of everything, and completes the streams. */
  close(): Promise<void>;
}
