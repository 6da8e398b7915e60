import type { MidiData, Score } from '../../plugin/index.js';
import { CONTROL, kindOf } from '../../plugin/midi-status.js';
import { Controller } from '../links/controller.js';
import type { TimedMidi } from './message.js';
import { condensed, MidiState } from './state.js';
import { steadyTempo, TempoMap } from './tempo-map.js';

/** Live messages pile up in a pause, and are condensed after each this many. */
const MOST_WAITING = 4096;
/** Half a frame, by which a track is cut. */
const SLACK_SECONDS = 0.5 / 44_100;

/** A track, as far as MIDI and musical time go. */
export interface Piece {
  /** The marker of its first frame, which is `seconds` into the file. */
  marker: number;
  seconds: number;
  /** The part of the file that is played. Outside it there is a gap. */
  fromSeconds: number;
  toSeconds: number;
  score?: Score;
  bpm?: number;
}

/** What all the filters of a chain share: the MIDI that enters it, and the time. */
export class Sequencer {
  readonly tempos = new TempoMap();
  /** Nothing in the chain is earlier than this any more. */
  outMarker = Number.NEGATIVE_INFINITY;
  /** Where the input ended. Markers stand still from there on, while the tails ring. */
  endMarker = Number.POSITIVE_INFINITY;
  /** By `cc74` for any channel, and `cc74/2` for one. */
  readonly controllers = new Map<string, Controller>();
  private readonly written = new MidiState();
  private readonly live = new MidiState();
  private waiting: MidiData[] = [];
  private mostWaiting = MOST_WAITING;
  private pieces: Piece[] = [];
  /** The next event of the first piece, once that has begun. */
  private index: number | undefined;

  get holdsLiveNotes(): boolean {
    return this.live.holdsNotes;
  }

  /** A new stream begins. What live MIDI has set is set again. */
  restart(): void {
    this.tempos.clear();
    this.written.clear();
    this.pieces = [];
    this.index = undefined;
    this.outMarker = Number.NEGATIVE_INFINITY;
    this.waiting.unshift(...this.live.restoring({ withNotes: false }));
    this.live.clear();
    for (const controller of this.controllers.values()) controller.rewind();
  }

  begin(piece: Piece): void {
    const { marker, seconds, score, bpm } = piece;
    this.tempos.forgetBefore(this.outMarker);
    this.tempos.begin(marker, seconds, score?.tempos.length ? score.tempos : [steadyTempo(bpm)]);
    if (score || this.pieces.at(-1)?.score) this.pieces.push(piece);
  }

  /** Plays a message at the start of the next block. */
  playLive(data: MidiData): void {
    this.waiting.push(data);
    if (this.waiting.length < this.mostWaiting) return;
    this.waiting = condensed(this.waiting);
    this.mostWaiting = this.waiting.length + MOST_WAITING;
  }

  /** Gives out what falls from `marker` to just before `endMarker`. */
  emit(marker: number, endMarker: number, send: (event: TimedMidi) => void): void {
    if (this.waiting.length === 0 && this.pieces.length === 0) return;
    const play = (state: MidiState, at: number, data: MidiData): void => {
      state.apply(data);
      if (kindOf(data) === CONTROL) this.control(at, data);
      send({ marker: at, data });
    };
    for (const data of this.waiting.splice(0)) play(this.live, marker, data);
    const write = (at: number, data: MidiData): void => play(this.written, at, data);
    while (this.pieces.length > 0 && this.pieces[0].marker < endMarker) {
      if (!this.follow(this.pieces[0], endMarker, write)) break;
      this.pieces.shift();
      this.index = undefined;
    }
  }

  /** The input has ended at `marker`: gives out the events of that very moment, and lets go. */
  finish(marker: number, send: (event: TimedMidi) => void): void {
    this.endMarker = marker;
    this.pieces.push({ marker, seconds: 0, fromSeconds: 0, toSeconds: 0 });
    this.emit(marker, Number.POSITIVE_INFINITY, send);
    for (const data of this.live.releasing()) send({ marker, data });
  }

  /** True once the piece is over. */
  private follow(
    piece: Piece,
    endMarker: number,
    write: (marker: number, data: MidiData) => void,
  ): boolean {
    if (!piece.score) return true;
    const { events } = piece.score;
    const shift = piece.marker - piece.seconds;
    const overMarker = Math.min(piece.toSeconds + shift, this.pieces[1]?.marker ?? Infinity);
    this.index ??= this.open(piece, piece.score, write);
    for (; this.index < events.length; this.index++) {
      const { seconds, data } = events[this.index];
      const marker = Math.max(piece.marker, seconds + shift);
      if (marker >= endMarker || marker > overMarker + SLACK_SECONDS) break;
      write(Math.min(marker, overMarker), data);
    }
    if (overMarker >= endMarker) return false;
    for (const data of this.written.releasing()) write(overMarker, data);
    return true;
  }

  /** Undoes the last song, and sets what this one has set so far. Returns its next event's index. */
  private open(
    piece: Piece,
    { events }: Score,
    write: (marker: number, data: MidiData) => void,
  ): number {
    for (const data of this.written.undoing()) write(piece.marker, data);
    this.written.clear();
    const passed = new MidiState();
    const from = Math.max(piece.seconds, piece.fromSeconds);
    let index = 0;
    for (; index < events.length && events[index].seconds < from - SLACK_SECONDS; index++) {
      passed.apply(events[index].data);
    }
    for (const data of passed.restoring()) write(piece.marker + from - piece.seconds, data);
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
