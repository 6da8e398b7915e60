import { dbToGain } from 'chainplay/dsp';
import { defineFilter } from 'chainplay/plugin';

const NEPERS_PER_DB = Math.LN10 / 20;
/** A smaller gain reduction changes no 32-bit sample. Treating it as zero avoids denormals. */
const MIN_CUT_DB = 1e-8;

/** The gain reduction for a level `overDb` above the threshold. It is quadratic across the knee. */
function steadyCutDb(overDb: number, slope: number, kneeDb: number): number {
  if (2 * overDb >= kneeDb) return slope * overDb;
  const intoKneeDb = overDb + kneeDb / 2;
  return intoKneeDb > 0 ? (slope * intoKneeDb * intoKneeDb) / (2 * kneeDb) : 0;
}

export default defineFilter({
  name: 'compressor',
  description: 'Reduces the dynamic range by turning loud passages down',
  params: {
    threshold: {
      min: -60,
      max: 0,
      default: -18,
      unit: 'dB',
      description: 'Peaks above this level are turned down',
    },
    ratio: {
      min: 1,
      max: 20,
      default: 3,
      scale: 'log',
      display: (ratio) => `${Number(ratio.toFixed(1))}:1`,
      description: 'Decibels in for each decibel out, above the threshold',
    },
    knee: {
      min: 0,
      max: 24,
      default: 6,
      unit: 'dB',
      description: 'The range around the threshold over which compression sets in',
    },
    attack: {
      min: 0.1,
      max: 200,
      default: 10,
      unit: 'ms',
      scale: 'log',
      description: 'The time taken to turn the level down',
    },
    release: {
      min: 10,
      max: 3000,
      default: 200,
      unit: 'ms',
      scale: 'log',
      description: 'The time taken to restore the level',
    },
    makeup: {
      min: 0,
      max: 30,
      default: 0,
      unit: 'dB',
      description: 'The gain applied after compression',
    },
  },
  programs: {
    gentle: { threshold: -20, ratio: 1.5, knee: 12, attack: 30, release: 300, makeup: 3 },
    speech: { threshold: -24, ratio: 4, attack: 3, release: 150, makeup: 8 },
    night: { threshold: -36, ratio: 6, knee: 12, attack: 1, release: 800, makeup: 12 },
  },
  init({ format, next, params }) {
    const { sampleRate, channels } = format;
    const state = { peakCutDb: 0, cutDb: 0 };
    return {
      get memory(): number {
        // After five time constants, less than 1% of a reduction is left.
        return (5 * Math.max(params.attack, params.release) * sampleRate) / 1000;
      },
      playSamples(block) {
        const { samples, frames } = block;
        const { threshold, knee } = params;
        const slope = 1 - 1 / params.ratio;
        const kneeStart = dbToGain(threshold - knee / 2);
        const makeup = dbToGain(params.makeup);
        const attack = Math.exp(-1000 / (params.attack * sampleRate));
        const release = Math.exp(-1000 / (params.release * sampleRate));
        let { peakCutDb, cutDb } = state;
        for (let i = 0; i < frames; i++) {
          let peak = 0;
          for (let c = 0; c < channels; c++) peak = Math.max(peak, Math.abs(samples[c][i]));
          const wantedDb =
            peak > kneeStart
              ? steadyCutDb(Math.log(peak) / NEPERS_PER_DB - threshold, slope, knee)
              : 0;
          // Release comes before attack, so a steady tone settles on the curve whatever the attack.
          peakCutDb = Math.max(wantedDb, wantedDb + (peakCutDb - wantedDb) * release);
          cutDb = peakCutDb + (cutDb - peakCutDb) * attack;
          if (peakCutDb < MIN_CUT_DB) {
            peakCutDb = 0;
            if (cutDb < MIN_CUT_DB) cutDb = 0;
          }
          const gain = cutDb === 0 ? makeup : makeup * Math.exp(-cutDb * NEPERS_PER_DB);
          for (let c = 0; c < channels; c++) samples[c][i] *= gain;
        }
        state.peakCutDb = peakCutDb;
        state.cutDb = cutDb;
        return next.playSamples(block);
      },
      reset() {
        state.peakCutDb = 0;
        state.cutDb = 0;
      },
    };
  },
});
