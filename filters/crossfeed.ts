import { dbToGain, gainToDb } from 'chainplay/dsp';
import { defineFilter } from 'chainplay/plugin';

/** State below this is set to zero, which avoids slow denormal numbers. */
const SILENCE = 1e-20;
const MEMORY_SECONDS = 0.02;
const TAIL_END = dbToGain(-100);

const flushed = (value: number): number => (Math.abs(value) < SILENCE ? 0 : value);

/**
 * Bauer's network in the proportions of bs2b. Each ear gets the opposite channel through a
 * low-pass, whose phase lag models the path around the head, and its own channel less some bass.
 */
class Network {
  farGain = 0;
  farPole = 0;
  nearCut = 0;
  nearPole = 0;
  /** The gain that restores centred bass to its original level. */
  trim = 1;

  tune(cutoffHz: number, feedDb: number, sampleRate: number): void {
    const farDb = (-5 / 6) * feedDb - 3;
    this.farGain = dbToGain(farDb);
    this.nearCut = 1 - dbToGain(farDb + feedDb);
    const nearHz = cutoffHz * 2 ** ((farDb - gainToDb(this.nearCut)) / 12);
    this.farPole = Math.exp((-2 * Math.PI * cutoffHz) / sampleRate);
    this.nearPole = Math.exp((-2 * Math.PI * nearHz) / sampleRate);
    this.trim = 1 / (1 - this.nearCut + this.farGain);
  }
}

export default defineFilter({
  name: 'crossfeed',
  description: 'Makes headphones sound more like loudspeakers',
  params: {
    cutoff: {
      min: 300,
      max: 2000,
      default: 700,
      unit: 'Hz',
      scale: 'log',
      description: 'Sound below this reaches the other ear',
    },
    feed: {
      min: 1,
      max: 15,
      default: 4.5,
      unit: 'dB',
      description: 'How much quieter bass is in the other ear; less is a stronger effect',
    },
  },
  programs: {
    bauer: { cutoff: 700, feed: 4.5 },
    cmoy: { cutoff: 700, feed: 6 },
    meier: { cutoff: 650, feed: 9.5 },
  },
  init({ format, next, params }) {
    if (format.channels < 2) return { memory: 0, playSamples: (block) => next.playSamples(block) };
    const network = new Network();
    const tune = (): void => network.tune(params.cutoff, params.feed, format.sampleRate);
    const far = new Float64Array(2);
    const near = new Float64Array(2);
    tune();
    return {
      memory: MEMORY_SECONDS * format.sampleRate,
      get tail(): number {
        const slowestPole = Math.max(network.farPole, network.nearPole);
        return Math.ceil(Math.log(TAIL_END) / Math.log(slowestPole));
      },
      paramChanged: tune,
      playSamples(block) {
        const left = block.samples[0];
        const right = block.samples[1];
        const { farGain, farPole, nearCut, nearPole, trim } = network;
        for (let i = 0; i < block.frames; i++) {
          const l = left[i];
          const r = right[i];
          far[0] = flushed(l + (far[0] - l) * farPole);
          far[1] = flushed(r + (far[1] - r) * farPole);
          near[0] = flushed(l + (near[0] - l) * nearPole);
          near[1] = flushed(r + (near[1] - r) * nearPole);
          left[i] = trim * (l - nearCut * near[0] + farGain * far[1]);
          right[i] = trim * (r - nearCut * near[1] + farGain * far[0]);
        }
        return next.playSamples(block);
      },
      reset() {
        far.fill(0);
        near.fill(0);
      },
    };
  },
});
