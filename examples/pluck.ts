// An instrument that renders one voice at a time; the host does the MIDI, volume and pan:
//   chainplay song.mid --instrument ./pluck.ts,decay=2
import { defineInstrument } from 'chainplay/plugin';

const MIDDLE_C_HZ = 261.6256;
const DAMPED_SECONDS = 0.05;

export default defineInstrument({
  kind: 'instrument',
  name: 'pluck',
  description: 'A plucked tone, made by FM synthesis',
  params: {
    decay: { min: 0.05, max: 3, default: 0.6, unit: 's', scale: 'log' },
  },
  init: ({ format: { sampleRate }, params }) => ({
    polyphony: 32,
    trigger(note) {
      if (note.isDrum) return undefined;
      let phase = 0;
      let level = 1;
      let seconds = params.decay;
      return {
        render([out], frames) {
          // The final pitch follows the bend wheel.
          const hz = MIDDLE_C_HZ * 2 ** (note.final.pitch / 1200);
          const fade = Math.exp(-1 / (seconds * sampleRate));
          for (let i = 0; i < frames; i++) {
            if (level < 0.001) return i;
            out[i] = 0.1 * level * Math.sin(phase + 2 * note.velocity * level * Math.sin(phase));
            phase += (2 * Math.PI * hz) / sampleRate;
            level *= fade;
          }
          return frames;
        },
        release() {
          seconds = DAMPED_SECONDS;
        },
      };
    },
  }),
});
