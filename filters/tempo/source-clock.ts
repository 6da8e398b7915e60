/** The number of markers kept. At their spacing they cover more audio than the stretcher holds. */
const ANCHORS = 128;
const SPACING_SECONDS = 0.005;

/**
 * Maps recent input frames to source time. It uses the blocks' markers instead of counting frames,
 * since an earlier filter may have changed the speed too.
 */
export class SourceClock {
  private readonly sampleRate: number;
  private readonly frames = new Float64Array(ANCHORS);
  private readonly markers = new Float64Array(ANCHORS);
  private count = 0;

  constructor(sampleRate: number) {
    this.sampleRate = sampleRate;
  }

  note(frame: number, marker: number): void {
    const { count, frames } = this;
    if (count > 0 && frame - frames[(count - 1) % ANCHORS] < SPACING_SECONDS * this.sampleRate) {
      return;
    }
    frames[count % ANCHORS] = frame;
    this.markers[count % ANCHORS] = marker;
    this.count++;
  }

  markerAt(frame: number): number {
    const { count, frames, markers } = this;
    let n = count - 1;
    while (n > Math.max(0, count - ANCHORS) && frames[n % ANCHORS] > frame) n--;
    const at = n % ANCHORS;
    const after = (n + 1) % ANCHORS;
    const secondsPerFrame =
      n + 1 < count
        ? (markers[after] - markers[at]) / (frames[after] - frames[at])
        : 1 / this.sampleRate;
    return markers[at] + (frame - frames[at]) * secondsPerFrame;
  }

  reset(): void {
    this.count = 0;
  }
}
