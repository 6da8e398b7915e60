import { setTimeout as sleep } from 'node:timers/promises';
import { defineOutput } from 'chainplay/plugin';

export default defineOutput({
  kind: 'output',
  name: 'null',
  description: 'Plays to nowhere, in real time',
  init({ format, bufferSeconds }) {
    const framesPerMs = format.sampleRate / 1000;
    let capacity = Math.ceil(bufferSeconds * format.sampleRate);
    // Fractions of a frame are kept, so that frequent polling does not make the clock drift.
    let queued = 0;
    let polledAtMs = performance.now();
    let paused = false;

    function delay(): number {
      const nowMs = performance.now();
      if (!paused) queued = Math.max(0, queued - (nowMs - polledAtMs) * framesPerMs);
      polledAtMs = nowMs;
      return Math.ceil(queued);
    }

    function setPaused(value: boolean): void {
      delay();
      paused = value;
    }

    return {
      delay,
      room: () => Math.max(0, capacity - delay()),
      playSamples({ frames }) {
        delay();
        queued += frames;
        return frames;
      },
      pause: () => setPaused(true),
      resume: () => setPaused(false),
      flush() {
        queued = 0;
      },
      resize(seconds) {
        capacity = Math.ceil(seconds * format.sampleRate);
      },
      async drain() {
        setPaused(false);
        while (delay() > 0) await sleep(queued / framesPerMs);
      },
    };
  },
});
