import { defineFilter } from 'chainplay/plugin';

/** The left channel of each left and right pair, for 1 to 8 channels in WAV order. */
const LEFT_CHANNELS = [[], [0], [0], [0, 2], [0, 3], [0, 4], [0, 5], [0, 4, 6]];

function leftChannels(channels: number): number[] {
  const lefts = [...LEFT_CHANNELS[Math.min(channels, LEFT_CHANNELS.length) - 1]];
  for (let left = LEFT_CHANNELS.length; left + 1 < channels; left += 2) lefts.push(left);
  return lefts;
}

export default defineFilter({
  name: 'stereo',
  description: 'Sets balance and width, or makes mono, or swaps left and right',
  params: {
    balance: {
      min: -1,
      max: 1,
      default: 0,
      description: 'Turns the other side down: -1 is left only, 1 is right only',
    },
    width: {
      min: 0,
      max: 2,
      default: 1,
      unit: '×',
      description: 'Scales the difference between the sides: 0 is mono, 1 is unchanged',
    },
    mono: { default: false, description: 'Plays the mean of both sides on each' },
    swap: { default: false, description: 'Exchanges left and right' },
  },
  init({ format, next, params }) {
    const lefts = leftChannels(format.channels);
    return {
      memory: 0,
      playSamples(block) {
        const { balance, swap } = params;
        const width = params.mono ? 0 : params.width;
        if (balance === 0 && width === 1 && !swap) return next.playSamples(block);
        const own = (1 + (swap ? -width : width)) / 2;
        const other = 1 - own;
        const leftGain = Math.min(1, 1 - balance);
        const rightGain = Math.min(1, 1 + balance);
        for (const c of lefts) {
          const left = block.samples[c];
          const right = block.samples[c + 1];
          for (let i = 0; i < block.frames; i++) {
            const l = left[i];
            const r = right[i];
            left[i] = leftGain * (own * l + other * r);
            right[i] = rightGain * (own * r + other * l);
          }
        }
        return next.playSamples(block);
      },
    };
  },
});
