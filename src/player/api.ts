import type { Observable } from 'rxjs';
import type { FilterChain } from '../chain-editor/api.js';
import type { FilterStatus } from '../chain-editor/status.js';
import type { Mixing } from '../input/mixing.js';
import type { Format } from '../plugin/index.js';
import type { PlayQueue } from '../queue/api.js';
import type { Fault, LogLine } from '../system/report.js';
import type { TrackDetails } from '../tags/entry-tags.js';

/**
 * The state of playback. A player that has lost its device is `paused` until the device returns.
 */
export type State = 'stopped' | 'playing' | 'paused';

/** The track being heard. */
export interface Track extends TrackDetails {
  /** Increases each time a track starts. It stays the same after a seek, and when tags arrive. */
  readonly serial: number;
  /** The track's id in the queue. */
  readonly id: number;
  /** The file's path, or the URL with any password removed. */
  readonly path: string;
  /** The track's title. For a broadcast, it is the title that the station is sending now. */
  readonly title?: string;
  /** The artist from the playlist, or else from the file's tags. */
  readonly artist?: string;
  /** The album. For a broadcast that sends titles, it defaults to the station's name. */
  readonly album?: string;
  /** Where the track starts in its file, in seconds, if it is only a part of the file. */
  readonly start?: number;
  /** The track's length in seconds, if that is known. */
  readonly duration?: number;
  /** The sample rate and channel count of the decoded audio, before any conversion. */
  readonly format: Format;
  /** The name of the decoder plugin that reads the track. */
  readonly decoder: string;
  /** The name of the codec, if the decoder reports it. */
  readonly codec?: string;
  /** The bit depth of the source, if the decoder reports it. */
  readonly bits?: number;
  /** True if the decoder reports that those bits are a float's. */
  readonly isFloat?: boolean;
  /** Whether the track is a broadcast, which has no duration, cannot seek and changes its title. */
  readonly isLive: boolean;
}

/** A music player. Commands take effect at once; a value out of range throws. */
export interface Player {
  /** Emits the state of playback on subscription and whenever it changes. */
  readonly state$: Observable<State>;
  /** Emits the position in seconds, ten times a second while playing and after each jump. */
  readonly position$: Observable<number>;
  /** Emits a track when it is first heard and when its tags change, and undefined on a stop. */
  readonly track$: Observable<Track | undefined>;
  /** Emits the list of filters on subscription, and after each edit, reload and fault. */
  readonly chain$: Observable<FilterStatus[]>;
  /** Emits each failure of an input, a filter or the output. Recent ones are replayed first. */
  readonly faults$: Observable<Fault>;
  /** Emits the log lines of the player and its plugins. Recent ones are replayed first. */
  readonly log$: Observable<LogLine>;
  /** The exact position, in seconds, in the track that `track$` last emitted. */
  readonly position: number;
  /** The volume, from 0 to 100. */
  readonly volume: number;
  /** The tracks to play, and the methods that edit them. */
  readonly queue: PlayQueue;
  /** The filters that the audio passes through, and the methods that edit them. */
  readonly chain: FilterChain;
  /** Appends inputs to the queue, as `queue.add` does. `play` can be called before it resolves. */
  add(inputs: string | readonly string[]): Promise<void>;
  /** Plays the track `id`, or else the current or first track. With no options, it ends a pause. */
  play(options?: { id?: number; startSeconds?: number }): void;
  /** Pauses playback and keeps the device open. Does nothing while stopped. */
  pause(): void;
  /** Continues playback after a pause. Does nothing while stopped. */
  resume(): void;
  /** Jumps to a time in the current track. Does nothing while stopped, or in a broadcast. */
  seek(seconds: number): void;
  /** Skips to the next track, or stops at the end of the queue. */
  next(): void;
  /** Goes back to the previous playable track, or restarts the current one if there is none. */
  previous(): void;
  /** Stops playback and releases the device. `play` then restarts the current track. */
  stop(): void;
  /** Sets the volume, from 0 to 100. The scale is cubic, so 50 is 18 dB below 100. */
  setVolume(percent: number): void;
  /** Changes the given mixing options. A new sample rate applies from the next track or seek. */
  setMixing(changes: Partial<Mixing>): void;
  /** Plays one complete MIDI message immediately, even while the player is stopped. */
  sendMidi(data: readonly number[]): Promise<void>;
  /** Resolves once the player has stopped. Rejects when it stopped because its output failed. */
  finished(): Promise<void>;
  /** Stops playback, releases the device and the plugins, and completes the streams. */
  close(): Promise<void>;
}
