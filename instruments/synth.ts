import { defineInstrument } from 'chainplay/plugin';

const MIDDLE_C_HZ = 440 * 2 ** (-9 / 12);

export default defineInstrument({
  kind: 'instrument',
  name: 'synth',
  description: 'A synthesizer that needs no files',
  init: ({ format }) => ({
    trigger(note) {
      let phase = 0;
      return {
        render([out], frames) {
          const hz = MIDDLE_C_HZ * 2 ** (note.final.pitch / 1200);
          for (let i = 0; i < frames; i++) {
            out[i] = 0.15 * Math.sin(phase);
            phase += (2 * Math.PI * hz) / format.sampleRate;
          }
          return frames;
        },
      };
    },
  }),
});
