/**
 * The crossfade curve: the gains of the outgoing and the incoming track, as `progress` goes from 0
 * to 1. It is an equal-power curve, so the loudness of two unrelated tracks does not dip midway.
 */
export function crossfadeGains(progress: number): [outgoing: number, incoming: number] {
  const angle = (Math.PI / 2) * progress;
  return [Math.cos(angle), Math.sin(angle)];
}

/** Mixes the end of one track into the start of the next, over a fixed number of frames. */
export class TrackCrossfade {
  private readonly totalFrames: number;
  private doneFrames = 0;

  constructor(totalFrames: number) {
    this.totalFrames = totalFrames;
  }

  get remainingFrames(): number {
    return this.totalFrames - this.doneFrames;
  }

  /** Mixes `frames` frames of `outgoing`, from `outgoingStart` on, into `incoming`. */
  mix(
    incoming: readonly Float32Array[],
    outgoing: readonly Float32Array[],
    outgoingStart: number,
    frames: number,
  ): void {
    for (let i = 0; i < frames; i++) {
      const [falling, rising] = crossfadeGains((this.doneFrames + i + 0.5) / this.totalFrames);
      for (let c = 0; c < outgoing.length; c++) {
        incoming[c][i] = rising * incoming[c][i] + falling * outgoing[c][outgoingStart + i];
      }
    }
    this.doneFrames += frames;
  }
}
