import type { Observable } from 'rxjs';
import type { FilterChain } from '../chain-editor/api.js';
import type { FilterStatus } from '../chain-editor/status.js';
import type { Mixing } from '../input/mixing.js';
import type { Format } from '../plugin/index.js';
import type { PlayQueue } from '../queue/api.js';
import type { Repeat } from '../queue/queue.js';
import type { Fault, LogLine } from '../system/report.js';
import type { SoundOptions } from './assembly.js';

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
  /** In seconds: where it starts in its file, when it is only a part of one, and its length. */
  readonly start?: number;
  readonly duration?: number;
  readonly format: Format;
  readonly decoder: string;
  readonly codec?: string;
  readonly bits?: number;
  /** A broadcast: it has no duration and cannot seek, and its title changes as it plays. */
  readonly isLive: boolean;
}

/** What `createPlayer` takes. All of it is optional. */
export interface PlayerOptions extends SoundOptions {
  /** An output's SPEC. The default is `auto`. */
  output?: string;
  /** From 0 to 100, the default. */
  volume?: number;
  /** How much audio is kept queued for the device. The default is 75, and more on a busy machine. */
  bufferMs?: number;
  /** The path of a raw MIDI device or a FIFO to listen to. */
  midiIn?: string;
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
  /** The filters, after each edit, reload and fault. */
  readonly chain$: Observable<FilterStatus[]>;
  /** Starts with the most recent ones, as does `log$`. */
  readonly faults$: Observable<Fault>;
  readonly log$: Observable<LogLine>;
  /** Seconds into the track being heard, at this very moment. */
  readonly position: number;
  readonly volume: number;
  readonly queue: PlayQueue;
  readonly chain: FilterChain;
  /** The same as `queue.add`. `play` need not wait for it. */
  add(inputs: readonly string[]): Promise<void>;
  /** Starts the track `id`, else the current one, else the first. With no options it resumes. */
  play(options?: { id?: number; startSeconds?: number }): void;
  pause(): void;
  resume(): void;
  seek(seconds: number): void;
  next(): void;
  previous(): void;
  stop(): void;
  /** From 0 to 100, on a scale that follows the ear. */
  setVolume(percent: number): void;
  /** Changes those that are given. A new rate holds from the next track or seek. */
  setMixing(changes: Partial<Mixing>): void;
  /** Plays one whole MIDI message now, also while stopped. */
  sendMidi(data: readonly number[]): Promise<void>;
  /** Resolves once the player has stopped. Rejects when it stopped because its output failed. */
  finished(): Promise<void>;
  /** Stops, lets go of everything, and completes the streams. */
  close(): Promise<void>;
}
