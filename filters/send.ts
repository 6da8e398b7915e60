import { dbToGain, FrameQueue } from 'chainplay/dsp';
import { defineFilter } from 'chainplay/plugin';

const LEVEL_SMOOTHING_SECONDS = 0.005;
const MAX_DRIFT_SECONDS = 60;

export default defineFilter({
  name: 'send',
  description: "Adds the sound of a preset's chain to the dry sound",
  params: {
    preset: { type: 'text', restart: true, description: "A preset's name or path" },
    // The level is smoothed here, since a ramp would cut the inner chain's blocks short too.
    level: { min: -120, max: 12, default: 0, unit: 'dB', ramp: false },
  },
  async init({ format, maxFrames, next, params, host }) {
    const [dry, wet] = [new FrameQueue(format.channels), new FrameQueue(format.channels)];
    const mix = Array.from({ length: format.channels }, () => new Float32Array(maxFrames));
    const smoothing = 1 - Math.exp(-1 / (LEVEL_SMOOTHING_SECONDS * format.sampleRate));
    let gain: number | undefined;
    const chain = await host.openPreset(params.preset, format, maxFrames, {
      playSamples(block) {
        wet.push(block.samples, block.frames);
        return block.frames;
      },
    });

    /** The inner chain's latency is already removed, so the dry sound only has to wait for it. */
    function forward(): void {
      const target = dbToGain(params.level);
      while (dry.length > 0 && wet.length > 0) {
        const frames = Math.min(dry.length, wet.length, maxFrames);
        const samples = mix.map((channel) => channel.subarray(0, frames));
        const first = gain ?? target;
        dry.peek(samples, frames);
        samples.forEach((channel, c) => {
          const source = wet.channels[c];
          let level = first;
          for (let i = 0; i < frames; i++) {
            level += (target - level) * smoothing;
            channel[i] += level * source[wet.start + i];
          }
          gain = level;
        });
        dry.drop(frames);
        wet.drop(frames);
        // The player counts the frames of a filter that keeps its speed, and ignores the marker.
        next.playSamples({ format, samples, frames, marker: 0 });
      }
    }

    return {
      changesSpeed: false,
      playSamples(block) {
        const { frames } = block;
        dry.push(block.samples, frames);
        chain.playSamples(block);
        forward();
        if (dry.length + wet.length > MAX_DRIFT_SECONDS * format.sampleRate)
          throw new Error(`${params.preset} is ${MAX_DRIFT_SECONDS} s out of step with the music`);
        return frames;
      },
      drain() {
        const hasMore = chain.drain();
        if (wet.length > dry.length) dry.pushSilence(wet.length - dry.length);
        if (!hasMore) wet.pushSilence(dry.length - wet.length);
        forward();
        return hasMore;
      },
      reset() {
        chain.reset();
        dry.clear();
        wet.clear();
        gain = undefined;
      },
      uninit: () => chain.close(),
    };
  },
});
