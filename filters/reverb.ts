import { defineFilter } from 'chainplay/plugin';
import { Diffuser } from './reverb/diffuser.js';
import { Network } from './reverb/network.js';

/** The delay lengths at size 0, as a fraction of those at size 1. */
const SMALLEST_SCALE = 0.15;
const TAIL_DB = 100;
const LFE_CHANNEL = 3;

export default defineFilter({
  name: 'reverb',
  description: 'Adds the reverberation of a room',
  params: {
    decay: {
      min: 0.2,
      max: 20,
      default: 1.8,
      unit: 's',
      scale: 'log',
      description: 'The time to die away by 60 dB, at 1 kHz',
    },
    mix: { min: 0, max: 1, default: 0.2, description: '0 is only dry sound, 1 only reverb' },
    damping: { min: 0, max: 0.9, default: 0.6, description: 'How much sooner treble dies away' },
    size: {
      min: 0,
      max: 1,
      default: 0.7,
      restart: true,
      description: 'The distance between the walls: 0 is a booth, 1 a cathedral',
    },
    predelay: {
      min: 0,
      max: 250,
      default: 5,
      unit: 'ms',
      restart: true,
      description: 'Extra delay before the reverb starts',
    },
  },
  programs: {
    room: { decay: 0.6, size: 0.3, predelay: 0 },
    chamber: { decay: 1.2, size: 0.5, damping: 0.5 },
    plate: { decay: 2, size: 0.4, damping: 0.25, predelay: 0 },
    hall: { decay: 2.4, size: 0.85, damping: 0.7, predelay: 10, mix: 0.25 },
    cathedral: { decay: 6, size: 1, damping: 0.8, predelay: 25, mix: 0.35 },
  },
  init({ format, next, params }) {
    const { sampleRate, channels } = format;
    const scale = SMALLEST_SCALE ** (1 - params.size);
    const delayFrames = Math.round((params.predelay / 1000) * sampleRate);
    const diffusers = [0, 1].map((side) => new Diffuser(side, scale, delayFrames, sampleRate));
    const network = new Network(scale, sampleRate);
    const sides = diffusers.map(() => new Float64Array(network.chunkFrames));
    const speakers = Array.from({ length: channels }, (_, c) => c).filter(
      (c) => channels < 6 || c !== LFE_CHANNEL,
    );
    // The network mixes its inputs, so it is enough to divide the channels evenly between them.
    const sources = [0, 1].map((side) => speakers.filter((_, n) => channels < 2 || n % 2 === side));
    const tune = (): void => network.tune(params.decay, params.damping);
    tune();

    function playChunk(samples: Float32Array[], offset: number, frames: number): void {
      for (let side = 0; side < 2; side++) {
        const signal = sides[side].fill(0);
        const gain = 1 / Math.sqrt(sources[side].length);
        for (const c of sources[side]) {
          const channel = samples[c];
          for (let i = 0; i < frames; i++) signal[i] += gain * channel[offset + i];
        }
        diffusers[side].process(signal, frames);
      }
      network.process(sides, frames);
      // The dry and wet signals are uncorrelated, so their powers add.
      const dry = Math.sin(((1 - params.mix) * Math.PI) / 2);
      const wet = Math.sin((params.mix * Math.PI) / 2);
      for (const c of speakers) {
        const channel = samples[c];
        const room = network.outputs[(c + 5) % network.outputs.length];
        for (let i = 0; i < frames; i++) {
          channel[offset + i] = dry * channel[offset + i] + wet * room[i];
        }
      }
    }

    return {
      get tail(): number {
        if (params.mix === 0) return 0;
        const decayFrames = (TAIL_DB / 60) * network.bassDecaySeconds * sampleRate;
        return Math.ceil(diffusers[1].frames + network.longestFrames + decayFrames);
      },
      paramChanged: tune,
      playSamples(block) {
        for (let offset = 0; offset < block.frames; offset += network.chunkFrames) {
          playChunk(block.samples, offset, Math.min(network.chunkFrames, block.frames - offset));
        }
        return next.playSamples(block);
      },
      reset() {
        network.reset();
        for (const diffuser of diffusers) diffuser.reset();
      },
    };
  },
});
