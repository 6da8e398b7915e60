// A filter with a UI of its own: chainplay song.flac -f ./scope.ts, then `e` in the chain view.
import { defineFilter } from 'chainplay/plugin';
import { PARAMS } from './scope/params.js';
import { Trace } from './scope/trace.js';

/** One trace for each open UI. Every scope in a chain has its own copy of this module. */
const traces: Trace[] = [];

export default defineFilter({
  name: 'scope',
  description: 'An oscilloscope, in a UI of its own',
  params: PARAMS,
  ui: {
    file: 'scope/ui.ts',
    terminal: true,
    attach(memory) {
      if (memory.byteLength !== Trace.BYTES) return `it must have ${Trace.BYTES} bytes`;
      traces.push(new Trace(memory));
      return undefined;
    },
    detach(memory) {
      const index = traces.findIndex((trace) => trace.memory === memory);
      traces.splice(index, 1);
    },
  },
  init({ format, next }) {
    let peak = 0;
    return {
      playSamples(block) {
        for (const trace of traces) trace.write(block.samples, block.frames);
        let highest = peak * Math.exp(-block.frames / format.sampleRate);
        for (const channel of block.samples) {
          for (let i = 0; i < block.frames; i++) highest = Math.max(highest, Math.abs(channel[i]));
        }
        peak = highest;
        return next.playSamples(block);
      },
      meters() {
        const db = Math.max(-90, 20 * Math.log10(peak));
        return [{ id: 'peak', label: 'Peak', value: db, text: `${db.toFixed(1)} dB` }];
      },
    };
  },
});
