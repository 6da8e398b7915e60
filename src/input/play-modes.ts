import { firstValueFrom, Subject, throwError, timeout } from 'rxjs';
import type { Item } from '../queue/queue.js';
import { UsageError } from '../system/errors.js';
import { formatTime } from '../system/time.js';
import type { PlayPlan } from './lookahead.js';
import { LOOP_FADE_SECONDS, type Loop } from './loop.js';
import type { TrackReader } from './track-reader.js';

const SHORTEST_LOOP_SECONDS = 0.1;
/** A track on a failing server may take minutes to open, and no command should wait that long. */
const MAX_OPENING_MS = 10_000;

interface Transport {
  timeline: {
    readonly heard: { reader: TrackReader } | undefined;
    /** Whether a track after the one being heard has entered the chain. */
    readonly isNextTrackQueued: boolean;
  };
  /** Whether a start or a seek is still waiting for its decoder. */
  isOpening(): boolean;
  position(): number;
  seek(seconds: number): void;
  /** Has the upcoming audio chosen again. */
  replan(): void;
  /** Keeps the output's buffer short until the returned function is called. */
  holdShort(): () => void;
}

/** Owns stop-after and the A–B loop, which change what follows the audio being heard. */
export class PlayModes implements PlayPlan {
  readonly changes$ = new Subject<void>();
  stopsAfterTrack = false;
  loop: Loop | undefined;
  resumePoint: PlayPlan['resumePoint'];
  /** The start of the loop, which is known before its end. */
  private mark: { item: Item; start: number; endHold(): void } | undefined;
  private readonly moves$ = new Subject<void>();
  private readonly transport: Transport;

  constructor(transport: Transport) {
    this.transport = transport;
  }

  /** The loop as a status shows it. `end` is null while only the start is marked. */
  get loopStatus(): { start: number; end: number | null } | null {
    return this.mark ? { start: this.mark.start, end: this.loop?.end ?? null } : null;
  }

  /** Makes playback stop with the last frame of the track being heard, or go on again. */
  setStopAfter(isOn: boolean): void {
    if (isOn === this.stopsAfterTrack) return;
    this.stopsAfterTrack = isOn;
    const { transport } = this;
    // A next track that has already entered the chain can only be removed by starting again.
    if (isOn && !this.loop && transport.timeline.isNextTrackQueued)
      transport.seek(transport.position());
    this.changed();
  }

  /** Resolves once the track that was last asked for is open, so that a loop can be set in it. */
  async ready(): Promise<void> {
    const untilMs = Date.now() + MAX_OPENING_MS;
    const giveUp = throwError(
      () => new Error('the track is still being opened; try again when it plays'),
    );
    while (this.transport.isOpening())
      await firstValueFrom(
        this.moves$.pipe(timeout({ first: Math.max(0, untilMs - Date.now()), with: () => giveUp })),
      );
  }

  /** Marks the loop's start here. The next call marks its end, and the third ends the loop. */
  markLoop(): void {
    const position = this.transport.position();
    if (this.loop) this.clearLoop();
    else if (this.mark) this.beginLoop(...ordered(this.mark.start, position));
    else this.setLoopStart(position);
  }

  /** Marks the loop's start, and leaves its end open. */
  setLoopStart(start: number): void {
    const { item } = this.loopableTrack(start).cursor;
    this.loop = undefined;
    this.mark = { item, start, endHold: this.mark?.endHold ?? this.transport.holdShort() };
    this.changed();
  }

  /** Repeats a part of the current track, and goes to its start unless that part is playing. */
  setLoop(start: number, end: number): void {
    this.beginLoop(start, end);
    const position = this.transport.position();
    if (position < start || position >= end) this.transport.seek(start);
  }

  /** Lets the track play on past the loop's end. */
  clearLoop(): void {
    if (!this.mark) return;
    this.mark.endHold();
    this.mark = undefined;
    this.loop = undefined;
    this.changed();
  }

  /** Ends the loop when playback moves to another track, or past the loop's end. */
  noteMove(item: Item | undefined, seconds: number): void {
    if (item !== this.mark?.item || seconds >= (this.loop?.end ?? Infinity)) this.clearLoop();
    this.moves$.next();
  }

  private beginLoop(start: number, wantedEnd: number): void {
    const { duration = Infinity, cursor } = this.loopableTrack(start);
    // The fade back to the start needs audio after the end.
    const end = Math.min(wantedEnd, duration - LOOP_FADE_SECONDS);
    if (end - start < SHORTEST_LOOP_SECONDS - 1e-9)
      throw new UsageError(`a loop must end at least ${SHORTEST_LOOP_SECONDS} s after its start`);
    const isLate = this.transport.timeline.isNextTrackQueued;
    const endHold = this.mark?.endHold ?? this.transport.holdShort();
    this.mark = { item: cursor.item, start, endHold };
    this.loop = { item: cursor.item, start, end };
    if (isLate) this.transport.seek(start);
    this.changed();
  }

  private loopableTrack(start: number): TrackReader {
    const reader = this.transport.timeline.heard?.reader;
    if (!reader) throw new Error('nothing is playing');
    if (reader.track.isLive) throw new Error('a broadcast cannot be looped');
    const { duration = Infinity } = reader;
    if (start < 0) throw new UsageError('a loop cannot start before its track');
    if (start >= duration) throw new UsageError(`the track is only ${formatTime(duration)} long`);
    return reader;
  }

  private changed(): void {
    this.transport.replan();
    this.changes$.next();
  }
}

const ordered = (a: number, b: number): [number, number] => (a <= b ? [a, b] : [b, a]);
