/** The coarse search runs on audio downsampled to about this rate. */
const COARSE_HZ = 8000;
/** The fine search tries every offset, but compares only about this many samples a second. */
const FINE_HZ = 44100;
const MIN_ENERGY = 1e-30;

/**
 * Returns the correlation of two segments over all channels, normalised by the candidate's level.
 */
function correlation(
  models: Float32Array[],
  modelAt: number,
  candidates: Float32Array[],
  candidateAt: number,
  frames: number,
  step: number,
): number {
  let product = 0;
  let energy = MIN_ENERGY;
  for (let c = 0; c < models.length; c++) {
    const model = models[c];
    const candidate = candidates[c];
    for (let i = 0; i < frames; i += step) {
      const value = candidate[candidateAt + i];
      product += value * model[modelAt + i];
      energy += value * value;
    }
  }
  return product / Math.sqrt(energy);
}

/** Finds the position, common to all channels, where the audio best matches a given segment. */
export class SpliceFinder {
  private readonly stride: number;
  private readonly fineStep: number;
  private readonly model: Float32Array[];
  private readonly range: Float32Array[];

  /** `maxFrames` is the limit on the segment's length plus the range searched. */
  constructor(channels: number, sampleRate: number, maxFrames: number) {
    this.stride = Math.max(1, Math.floor(sampleRate / COARSE_HZ));
    this.fineStep = Math.max(1, Math.floor(sampleRate / FINE_HZ));
    const length = Math.ceil(maxFrames / this.stride) + 1;
    this.model = Array.from({ length: channels }, () => new Float32Array(length));
    this.range = Array.from({ length: channels }, () => new Float32Array(length));
  }

  /** The index from `low` to `high` that best matches the `frames` frames at `modelAt`. */
  find(audio: Float32Array[], modelAt: number, frames: number, low: number, high: number): number {
    const rough = this.findRoughly(audio, modelAt, frames, low, high);
    const last = Math.min(high, rough + this.stride);
    let best = rough;
    let bestScore = Number.NEGATIVE_INFINITY;
    for (let at = Math.max(low, rough - this.stride); at <= last; at++) {
      const score = correlation(audio, modelAt, audio, at, frames, this.fineStep);
      if (score > bestScore) {
        best = at;
        bestScore = score;
      }
    }
    return best;
  }

  /**
   * Searches the downsampled audio for a local maximum of the correlation. A maximum at the edge of
   * the range is out of phase, always in the same direction, and would shift the pitch of the bass.
   */
  private findRoughly(
    audio: Float32Array[],
    modelAt: number,
    frames: number,
    low: number,
    high: number,
  ): number {
    const { stride, model, range } = this;
    const length = Math.floor(frames / stride);
    const lags = Math.floor((high - low) / stride);
    this.average(audio, modelAt, model, length);
    this.average(audio, low, range, lags + length);
    let best = lags >> 1;
    let bestScore = Number.NEGATIVE_INFINITY;
    let before = Number.POSITIVE_INFINITY;
    let score = Number.POSITIVE_INFINITY;
    for (let lag = 0; lag <= lags; lag++) {
      const after = correlation(model, 0, range, lag, length, 1);
      if (score > before && score >= after && score > bestScore) {
        best = lag - 1;
        bestScore = score;
      }
      before = score;
      score = after;
    }
    return low + best * stride;
  }

  private average(audio: Float32Array[], from: number, into: Float32Array[], length: number): void {
    const { stride } = this;
    for (let c = 0; c < audio.length; c++) {
      const channel = audio[c];
      for (let i = 0, at = from; i < length; i++) {
        let sum = 0;
        for (let k = 0; k < stride; k++) sum += channel[at++];
        into[c][i] = sum / stride;
      }
    }
  }
}
