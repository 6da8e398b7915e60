import { defineFilter } from 'chainplay/plugin';

/** A value is published at each multiple of this many frames. */
const STEP_FRAMES = 16;
/** Added to the phase so that rounding cannot move a jump in the wave to the wrong step. */
const NUDGE = 1e-9;

/**
 * Returns a pseudo-random value that depends only on `cycle`, so that a render matches playback.
 */
function noise(cycle: number): number {
  let bits = Math.imul(cycle + 1, 0x9e3779b1);
  bits = Math.imul(bits ^ (bits >>> 15), 0x85ebca6b);
  return ((bits ^ (bits >>> 13)) >>> 0) / 0xffffffff;
}

const SHAPES = {
  sine: (phase: number) => 0.5 + 0.5 * Math.sin(2 * Math.PI * phase),
  triangle: (phase: number) => Math.abs(2 * ((phase + 0.75) % 1) - 1),
  square: (phase: number) => (phase < 0.5 ? 1 : 0),
  saw: (phase: number) => phase,
  fall: (phase: number) => 1 - phase,
  random: (_phase: number, cycle: number) => noise(cycle),
};
const NOTE_VALUES = ['8/1', '4/1', '2/1', '1/1', '1/2', '1/4', '1/8', '1/16', '1/32'];
const ODD_VALUES = ['3/4', '3/8', '3/16', '1/3', '1/6', '1/12', '1/24'];
/** The beats in each note value. A whole note has four. */
const BEATS = new Map(
  [...NOTE_VALUES, ...ODD_VALUES].map((text) => {
    const [above, below] = text.split('/').map(Number);
    return [text, (4 * above) / below];
  }),
);

export default defineFilter({
  name: 'lfo',
  description: 'A slow oscillator to link parameters to; it does not change the sound',
  controllers: ['out'],
  params: {
    rate: {
      ...{ min: 0.01, max: 50, default: 1, unit: 'Hz', scale: 'log' },
      visible: ({ sync }) => sync === 'off',
    },
    shape: { choices: Object.keys(SHAPES) as (keyof typeof SHAPES)[], default: 'sine' },
    sync: {
      choices: ['off', ...BEATS.keys()],
      default: 'off',
      description: 'The length of a cycle as a note value; it overrides the rate',
    },
    phase: { min: 0, max: 360, default: 0, unit: '°' },
  },
  init({ format: { sampleRate }, next, params, host }) {
    let cycles: number | undefined;
    let offset = 0;
    let value = 0;
    return {
      playSamples(block) {
        const { seconds, beats, bpm } = host.transport();
        const length = BEATS.get(params.sync);
        // Starting from the track's time makes a seek land where playing through would have.
        cycles ??= seconds * params.rate;
        for (; offset < block.frames; offset += STEP_FRAMES) {
          if (length) cycles = (beats + ((offset / sampleRate) * bpm) / 60) / length;
          const turn = cycles + params.phase / 360 + NUDGE;
          value = SHAPES[params.shape](turn - Math.floor(turn), Math.floor(turn));
          host.setController('out', value, offset);
          cycles += (params.rate * STEP_FRAMES) / sampleRate;
        }
        offset -= block.frames;
        return next.playSamples(block);
      },
      // Defining `tick` makes the host split blocks at ticks, and so wherever the tempo changes.
      tick() {},
      paramChanged() {},
      meters: () => [{ id: 'out', value, text: value.toFixed(2) }],
      reset() {
        cycles = undefined;
        offset = 0;
      },
    };
  },
});
