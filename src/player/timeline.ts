import type { TrackReader } from '../input/track-reader.js';

/** Less than a frame at any rate, and more than the rounding of a marker. */
const SLACK_SECONDS = 1e-7;

/** A track's stretch of the running timeline. */
export interface Segment {
  readonly reader: TrackReader;
  /** The marker of its first frame. */
  readonly marker: number;
}

/** Tells from a marker which track is being heard, and where. */
export class Timeline {
  heard: Segment | undefined;
  /** The latest marker heard. */
  marker = 0;
  private coming: Segment[] = [];
  private readonly onHeard: (segment: Segment) => void;

  constructor(onHeard: (segment: Segment) => void) {
    this.onHeard = onHeard;
  }

  /** Seconds into the entry being heard. */
  get position(): number | undefined {
    if (!this.heard) return undefined;
    const { reader, marker } = this.heard;
    const seconds = reader.startSeconds + (this.marker - marker);
    return Math.max(0, reader.isComplete ? Math.min(seconds, reader.duration ?? seconds) : seconds);
  }

  /** The first segment counts as heard at once, so that it shows while paused too. */
  add(segment: Segment): void {
    this.coming.push(segment);
    if (!this.heard) this.advance(segment.marker);
  }

  advance(marker: number): void {
    if (Number.isNaN(marker)) return;
    this.marker = marker;
    while (this.coming.length > 0 && this.coming[0].marker <= marker + SLACK_SECONDS) {
      this.heard = this.coming.shift() as Segment;
      this.onHeard(this.heard);
    }
  }

  clear(): void {
    this.heard = undefined;
    this.coming = [];
  }
}
