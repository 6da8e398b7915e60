import type { MidiData, Score } from '../../plugin/index.js';
import { CONTROL, kindOf } from '../../plugin/midi-status.js';
import { Controller } from '../links/controller.js';
import type { TimedMidi } from './message.js';
import { ScoreLevel } from './score-level.js';
import { condensed, MidiState } from './state.js';
import { steadyTempo, TempoMap } from './tempo-map.js';

/** Live messages pile up in a pause, and are condensed after each this many. */
const MAX_WAITING = 4096;
/** Half a frame: the rounding error of a track's start and end. */
const SLACK_SECONDS = 0.5 / 44_100;

/** A track's position, notes and tempo. */
export interface SequencerTrack {
  /** The marker of the track's first frame, which is `seconds` into the file. */
  marker: number;
  seconds: number;
  /** The part of the file that is played. The gaps around it are silent. */
  fromSeconds: number;
  toSeconds: number;
  score?: Score;
  bpm?: number;
  /** The linear gain of the score, and the length of the crossfade into this track. */
  gain?: number;
  fadeSeconds?: number;
}

/** Supplies the MIDI that enters a chain, and the musical time that its filters share. */
export class Sequencer {
  tempos = new TempoMap();
  level = new ScoreLevel();
  /** The marker of the audio that last left the chain. Nothing in the chain is earlier. */
  outMarker = Number.NEGATIVE_INFINITY;
  /** The marker at which the input ended. Markers do not advance during the tails after it. */
  endMarker = Number.POSITIVE_INFINITY;
  /** The MIDI controllers, by name: `cc74` for any channel, and `cc74/2` for channel 2. */
  readonly controllers = new Map<string, Controller>();
  private readonly written = new MidiState();
  private readonly live = new MidiState();
  private waiting: MidiData[] = [];
  private maxWaiting = MAX_WAITING;
  private tracks: SequencerTrack[] = [];
  /** The index of the first track's next event, once that track has begun. */
  private index: number | undefined;
  private readonly followers = new Set<Sequencer>();

  get holdsLiveNotes(): boolean {
    return this.live.holdsNotes;
  }

  /** Starts a new stream. The settings that live MIDI has made are sent again. */
  restart(): void {
    for (const follower of this.followers) follower.restart();
    this.tempos.clear();
    this.level.clear();
    this.written.clear();
    this.tracks = [];
    this.index = undefined;
    this.outMarker = Number.NEGATIVE_INFINITY;
    this.waiting.unshift(...this.live.restoring({ withNotes: false }));
    this.live.clear();
    for (const controller of this.controllers.values()) controller.rewind();
  }

  begin(track: SequencerTrack): void {
    const { marker, seconds, score, bpm, gain = 1, fadeSeconds = 0 } = track;
    this.tempos.forgetBefore(this.outMarker);
    this.tempos.begin(marker, seconds, score?.tempos.length ? score.tempos : [steadyTempo(bpm)]);
    this.level.forgetBefore(this.outMarker);
    const late = this.level.begin(marker, score && gain, fadeSeconds);
    if (!score && !this.tracks.at(-1)?.score) return;
    const due = { ...track, marker: marker + late, seconds: seconds + late };
    for (const { tracks } of [this, ...this.followers]) tracks.push(due);
  }

  /** Supplies what `leader` does, from `marker` on, until the returned function is called. */
  follow(leader: Sequencer, marker: number): () => void {
    this.tempos = leader.tempos;
    this.level = leader.level;
    this.waiting = [...leader.live.restoring(), ...leader.waiting];
    this.tracks = leader.tracks.map((track) =>
      track.marker < marker
        ? { ...track, marker, seconds: track.seconds + marker - track.marker }
        : track,
    );
    leader.followers.add(this);
    return () => void leader.followers.delete(this);
  }

  /** Plays a message at the start of the next block. */
  playLive(data: MidiData): void {
    for (const follower of this.followers) follower.playLive(data);
    this.waiting.push(data);
    if (this.waiting.length < this.maxWaiting) return;
    this.waiting = condensed(this.waiting);
    this.maxWaiting = this.waiting.length + MAX_WAITING;
  }

  /** Sends the events from `marker` up to, but not including, `endMarker`. */
  emit(marker: number, endMarker: number, send: (event: TimedMidi) => void): void {
    if (this.waiting.length === 0 && this.tracks.length === 0) return;
    const play = (state: MidiState, at: number, data: MidiData): void => {
      state.apply(data);
      if (kindOf(data) === CONTROL) this.control(at, data);
      send({ marker: at, data });
    };
    for (const data of this.waiting.splice(0)) play(this.live, marker, data);
    const write = (at: number, data: MidiData): void => play(this.written, at, data);
    while (this.tracks.length > 0 && this.tracks[0].marker < endMarker) {
      if (!this.emitTrack(this.tracks[0], endMarker, write)) break;
      this.tracks.shift();
      this.index = undefined;
    }
  }

  /** Ends the input at `marker`: sends the events of that moment, and releases all notes. */
  finish(marker: number, send: (event: TimedMidi) => void): void {
    this.endMarker = marker;
    this.tracks.push({ marker, seconds: 0, fromSeconds: 0, toSeconds: 0 });
    this.emit(marker, Number.POSITIVE_INFINITY, send);
    for (const data of this.live.releasing()) send({ marker, data });
  }

  /** Sends a track's events up to `endMarker`. Returns true once the track is over. */
  private emitTrack(
    track: SequencerTrack,
    endMarker: number,
    write: (marker: number, data: MidiData) => void,
  ): boolean {
    if (!track.score) return true;
    const { events } = track.score;
    const shift = track.marker - track.seconds;
    const overMarker = Math.min(track.toSeconds + shift, this.tracks[1]?.marker ?? Infinity);
    this.index ??= this.open(track, track.score, write);
    for (; this.index < events.length; this.index++) {
      const { seconds, data } = events[this.index];
      const marker = Math.max(track.marker, seconds + shift);
      if (marker >= endMarker || marker > overMarker + SLACK_SECONDS) break;
      write(Math.min(marker, overMarker), data);
    }
    if (overMarker >= endMarker) return false;
    for (const data of this.written.releasing()) write(overMarker, data);
    return true;
  }

  /**
   * Resets the previous song's settings, and chases this song's up to its start position. Returns
   * the index of its next event.
   */
  private open(
    track: SequencerTrack,
    { events }: Score,
    write: (marker: number, data: MidiData) => void,
  ): number {
    for (const data of this.written.undoing()) write(track.marker, data);
    this.written.clear();
    const passed = new MidiState();
    const from = Math.max(track.seconds, track.fromSeconds);
    let index = 0;
    for (; index < events.length && events[index].seconds < from - SLACK_SECONDS; index++) {
      passed.apply(events[index].data);
    }
    for (const data of passed.restoring()) write(track.marker + from - track.seconds, data);
    return index;
  }

  private control(marker: number, [status, number, value]: MidiData): void {
    for (const name of [`cc${number}`, `cc${number}/${(status & 15) + 1}`]) {
      const controller = this.controllers.get(name) ?? new Controller();
      this.controllers.set(name, controller);
      controller.forgetBefore(this.outMarker);
      controller.set(marker, value / 127);
    }
  }
}
