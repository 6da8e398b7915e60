import { wav } from '../support/signals.js';
import { until } from '../support/sound-server.js';
import { rig } from './rig.js';

export const LEVEL = 0.5;

/** The source of a filter that multiplies by the expression `factor`. */
export const scaler = (
  factor,
  { head = '', name = 'scale', params = 'by: { min: 0, max: 2, default: 1 }' } = {},
) => `${head}
export default { name: '${name}', params: { ${params} }, init({ next, params }) {
  return { playSamples(block) {
    for (const channel of block.samples) for (let i = 0; i < block.frames; i++) channel[i] *= ${factor};
    return next.playSamples(block);
  } };
} };`;

/** A player on an endless steady level, so that each sample heard tells the chain's gain. */
export async function liveRig(context, files, options = () => ({})) {
  const steady = wav([0, 1].map(() => new Float32Array(200_000).fill(LEVEL)));
  const made = await rig(context, { ...files, 'steady.wav': steady }, (path) => ({
    repeat: 'one',
    bufferMs: 20,
    ...options(path),
  }));
  const { card } = made;
  const left = () => card.sessions.at(-1)?.channels[0] ?? [];
  await made.start('steady.wav');
  await card.play(1000);
  return {
    ...made,
    /** Plays on until `condition` holds. */
    playUntil: (condition) =>
      until(() => {
        card.tick();
        return condition();
      }, String(condition)),
    /** Plays on until the gain has settled at `gain`. */
    hear: (gain) =>
      until(() => {
        card.tick();
        return left()
          .slice(-200)
          .every((value) => Math.abs(value / LEVEL - gain) < 1e-6);
      }, `a gain of ${gain}`),
    largestStep: () =>
      left().reduce(
        (most, value, i, all) => Math.max(most, Math.abs(value - (all[i - 1] ?? value))),
        0,
      ),
  };
}
