import { defineFilter } from 'chainplay/plugin';
import { SourceClock } from './tempo/source-clock.js';
import { Stretcher } from './tempo/stretcher.js';

export default defineFilter({
  name: 'tempo',
  description: 'Plays faster or slower, at the same pitch',
  params: {
    rate: {
      min: 0.25,
      max: 4,
      default: 1,
      unit: '×',
      scale: 'log',
      ramp: false,
      description: 'The speed: 2 takes half the time',
    },
  },
  init({ format, maxFrames, next, params }) {
    const stretcher = new Stretcher(format, maxFrames);
    const clock = new SourceClock(format.sampleRate);
    const { output } = stretcher;
    const hop = { format, samples: output, frames: output[0].length, marker: 0 };
    return {
      changesSpeed: true,
      playSamples(block) {
        clock.note(stretcher.inputFrames, block.marker);
        stretcher.push(block);
        for (let at = stretcher.position; stretcher.hop(params.rate); at = stretcher.position) {
          hop.marker = clock.markerAt(at);
          next.playSamples(hop);
        }
        return block.frames;
      },
      drain() {
        for (;;) {
          const at = stretcher.position;
          const frames = stretcher.lastHop(params.rate);
          if (frames === 0) return;
          const samples = output.map((channel) => channel.subarray(0, frames));
          next.playSamples({ format, samples, frames, marker: clock.markerAt(at) });
        }
      },
      reset() {
        stretcher.reset();
        clock.reset();
      },
    };
  },
});
