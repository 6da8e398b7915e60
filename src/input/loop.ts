import type { FrameQueue } from '../dsp/frame-queue.js';
import type { Item } from '../queue/queue.js';

/** The length of the crossfade that hides the jump from a loop's end to its start. */
export const LOOP_FADE_SECONDS = 0.005;

/** A part of a track that repeats. Times are in seconds from the track's start. */
export interface Loop {
  readonly item: Item;
  readonly start: number;
  readonly end: number;
}

/**
 * Fades the start of `head` in from `tail`, the audio just after the loop's end. No frame is added
 * or removed, so the loop keeps time.
 */
export function fadeAcrossLoop(tail: FrameQueue, head: FrameQueue, sampleRate: number): void {
  const frames = Math.min(Math.round(LOOP_FADE_SECONDS * sampleRate), tail.length, head.length);
  head.channels.forEach((to, channel) => {
    const from = tail.channels[channel];
    for (let i = 0; i < frames; i++) {
      const old = 0.5 + 0.5 * Math.cos((Math.PI * (i + 0.5)) / frames);
      to[head.start + i] += old * (from[tail.start + i] - to[head.start + i]);
    }
  });
}
