// A filter with latency. It needs to see ahead, so its output lags; the player takes the lag out.
//   chainplay song.flac -f ./linear-phase.ts,cutoff=2000
import { defineFilter } from 'chainplay/plugin';

const SIDE_TAPS = 32;
const TAPS = 2 * SIDE_TAPS + 1;

/** A sinc in a Hann window, with a gain of 1 at 0 Hz. `cutoff` is a share of the sample rate. */
function lowPass(cutoff: number): number[] {
  const taps = Array.from({ length: TAPS }, (_, i) => {
    const angle = Math.PI * (i - SIDE_TAPS);
    const sinc = angle === 0 ? 2 * cutoff : Math.sin(2 * cutoff * angle) / angle;
    return sinc * (1 + Math.cos(angle / (SIDE_TAPS + 1)));
  });
  const sum = taps.reduce((a, b) => a + b);
  return taps.map((tap) => tap / sum);
}

export default defineFilter({
  name: 'linear-phase',
  description: 'Cuts the treble, and delays every frequency alike',
  params: {
    cutoff: { min: 1500, max: 20_000, default: 4000, unit: 'Hz', scale: 'log', restart: true },
  },
  programs: { dull: { cutoff: 1500 }, soft: { cutoff: 8000 } },
  init({ format, maxFrames, next, params }) {
    const taps = lowPass(Math.min(params.cutoff / format.sampleRate, 0.5));
    // Each channel's buffer holds the end of the earlier input, followed by the current block.
    const inputs = Array.from(
      { length: format.channels },
      () => new Float32Array(TAPS - 1 + maxFrames),
    );
    return {
      latency: SIDE_TAPS,
      playSamples(block) {
        for (const [c, samples] of block.samples.entries()) {
          const input = inputs[c];
          input.set(samples, TAPS - 1);
          for (let i = 0; i < block.frames; i++) {
            let sum = 0;
            for (let tap = 0; tap < TAPS; tap++) sum += taps[tap] * input[i + tap];
            samples[i] = sum;
          }
          input.copyWithin(0, block.frames, block.frames + TAPS - 1);
        }
        return next.playSamples(block);
      },
      reset() {
        for (const input of inputs) input.fill(0);
      },
    };
  },
});
