// An output. It has no room(), so it is fed as fast as the audio can be made.
//   chainplay song.flac -f gain,db=6 --no-ui --output ./peak.ts
import { gainToDb } from 'chainplay/dsp';
import { defineOutput } from 'chainplay/plugin';

export default defineOutput({
  kind: 'output',
  name: 'peak',
  description: 'Plays nothing, and reports the peak level',
  init({ host }) {
    let peak = 0;
    return {
      playSamples(block) {
        for (const samples of block.samples) {
          for (const sample of samples) peak = Math.max(peak, Math.abs(sample));
        }
        return block.frames;
      },
      uninit() {
        host.log.info(`${gainToDb(peak).toFixed(2)} dBFS`);
      },
    };
  },
});
