import { MAX_BINS } from './workspace.js';

/** One path through a convolver. Routes to the same channel are added. */
export interface ConvolverRoute {
  /** The input channel, counted from 0. */
  readonly from: number;
  /** The output channel, counted from 0. */
  readonly to: number;
  /** The impulse response. Routes that share one array share its memory. */
  readonly taps: Float32Array;
}

/** The taps from `firstTap` to `endTap`, in partitions of `frames` each. */
export interface Span {
  readonly frames: number;
  readonly firstTap: number;
  readonly endTap: number;
}

const MIN_FRAMES = 64;
/** A forward and an inverse FFT take about as long as multiplying this many partitions. */
const TRANSFORM_COST = 10;

function cost(spans: readonly Span[]): number {
  return spans.reduce(
    (sum, span) => sum + TRANSFORM_COST + Math.ceil((span.endTap - span.firstTap) / span.frames),
    0,
  );
}

/** Partitions of n frames delay their output by n, so they can cover taps from n - latency on. */
function cheapest(frames: number, latency: number, taps: number): Span[] {
  const firstTap = frames - latency;
  let best = [{ frames, firstTap, endTap: taps }];
  for (let larger = 4 * frames; larger <= MAX_BINS && larger - latency < taps; larger *= 4) {
    const head = { frames, firstTap, endTap: larger - latency };
    const spans = [head, ...cheapest(larger, latency, taps)];
    if (cost(spans) < cost(best)) best = spans;
  }
  return best;
}

/** Divides a response into spans of growing partitions. The first one's size is the latency. */
export function planSpans(taps: number, maxLatency: number): Span[] {
  let latency = MIN_FRAMES;
  while (latency < taps && 4 * latency <= Math.min(maxLatency, MAX_BINS)) latency *= 4;
  return cheapest(latency, latency, taps);
}
