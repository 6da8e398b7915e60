import type { TrackReader } from '../input/track-reader.js';

/** Absorbs rounding errors in markers. It is shorter than one frame at any sample rate. */
const TOLERANCE_SECONDS = 1e-7;

/** The part of the timeline that one track occupies. */
export interface Segment {
  readonly reader: TrackReader;
  /** The marker of the track's first frame. */
  readonly marker: number;
}

/** Maps markers (source time that runs on across tracks) to a track and a position in it. */
export class Timeline {
  /** The segment that was being heard at the last `advance`. */
  heard: Segment | undefined;
  /** The latest marker heard. */
  marker = 0;
  private upcoming: Segment[] = [];
  private readonly onHeard: (segment: Segment) => void;

  constructor(onHeard: (segment: Segment) => void) {
    this.onHeard = onHeard;
  }

  /** The position in the `heard` track at the last `advance`, in seconds. */
  get position(): number | undefined {
    return this.positionAt(this.marker);
  }

  /** Source time from the last `advance` until the next track is heard; infinite if none is due. */
  get secondsToNextTrack(): number {
    return this.nextMarker - this.marker;
  }

  /** Whether a track after the `heard` one has entered the signal path. */
  get isNextTrackQueued(): boolean {
    return this.upcoming.some(({ reader }) => !reader.isLoopPass);
  }

  private get nextMarker(): number {
    return this.upcoming[0]?.marker ?? Number.POSITIVE_INFINITY;
  }

  /**
   * Returns the position that `marker` has in the `heard` track, and changes nothing. A marker in
   * a later track gives the point where that track takes over. NaN gives the last position.
   */
  positionAt(marker: number): number | undefined {
    if (!this.heard) return undefined;
    const { reader } = this.heard;
    const reached = Number.isNaN(marker) ? this.marker : Math.min(marker, this.nextMarker);
    const seconds = reader.startSeconds + (reached - this.heard.marker);
    return Math.max(0, reader.isComplete ? Math.min(seconds, reader.duration ?? seconds) : seconds);
  }

  /** Appends a segment. The first one counts as heard at once, so that it shows during a pause. */
  add(segment: Segment): void {
    this.upcoming.push(segment);
    if (!this.heard) this.advance(segment.marker);
  }

  /** Moves to `marker`, and calls `onHeard` for each segment that starts on the way. */
  advance(marker: number): void {
    if (Number.isNaN(marker)) return;
    this.marker = marker;
    while (this.upcoming.length > 0 && this.nextMarker <= marker + TOLERANCE_SECONDS) {
      this.heard = this.upcoming.shift() as Segment;
      this.onHeard(this.heard);
    }
  }

  /** Forgets all segments. */
  clear(): void {
    this.heard = undefined;
    this.upcoming = [];
  }
}
