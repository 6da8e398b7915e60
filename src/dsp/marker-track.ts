/** Tells the source time of any frame of a stream, from the markers of some of its frames. */
export class MarkerTrack {
  private readonly frames: number[] = [];
  private readonly markers: number[] = [];
  private readonly sampleRate: number;

  constructor(sampleRate: number) {
    this.sampleRate = sampleRate;
  }

  /** Records the marker of `frame`, and discards any recorded for that frame or later ones. */
  add(frame: number, marker: number): void {
    while (this.frames.length > 0 && this.frames[this.frames.length - 1] >= frame) {
      this.frames.pop();
      this.markers.pop();
    }
    this.frames.push(frame);
    this.markers.push(marker);
  }

  /** Returns the source time of `frame`, or NaN while no marker is recorded. */
  markerAt(frame: number): number {
    return interpolate(this.frames, this.markers, frame, 1 / this.sampleRate);
  }

  frameAt(marker: number): number {
    return interpolate(this.markers, this.frames, marker, this.sampleRate);
  }

  forgetBefore(frame: number): void {
    while (this.frames.length > 1 && this.frames[1] <= frame) {
      this.frames.shift();
      this.markers.shift();
    }
  }

  clear(): void {
    this.frames.length = 0;
    this.markers.length = 0;
  }
}

function interpolate(xs: number[], ys: number[], x: number, slopeOutside: number): number {
  if (xs.length === 0) return Number.NaN;
  let i = 0;
  while (i + 1 < xs.length && xs[i + 1] <= x) i++;
  const between = i + 1 < xs.length && x >= xs[i];
  const slope = between ? (ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i]) : slopeOutside;
  return ys[i] + (x - xs[i]) * slope;
}
