import { RATE } from './rig.js';

/** Gives the chain a track whose events are `[frame, ...bytes]`. */
export function begin(chain, events, { tempos = [], ...track } = {}) {
  const timed = events.map(([frame, ...data]) => ({ seconds: frame / RATE, data }));
  const whole = { marker: 0, seconds: 0, fromSeconds: 0, toSeconds: Infinity };
  chain.sequencer.begin({ ...whole, score: { events: timed, tempos }, ...track });
}

/** A filter of `methods`, which are given the host and the count of frames played so far. */
export function filterOf(methods) {
  return {
    name: 'probe',
    init({ next, host }) {
      const state = { host, frame: 0 };
      const { playSamples, ...rest } = methods(state);
      return {
        ...rest,
        playSamples(block) {
          playSamples?.(block);
          state.frame += block.frames;
          return next.playSamples(block);
        },
      };
    },
  };
}

export function ear() {
  const events = [];
  const midi = (state) => (event) => void events.push([state.frame + event.frame, ...event.data]);
  return { events, filter: filterOf((state) => ({ midi: midi(state), tail: 1 })) };
}

export const octaveUp = filterOf(({ host }) => ({
  midi({ frame, data: [status, key, velocity] }) {
    if (status >= 0xa0) return false;
    host.sendMidi([status, key + 12, velocity], frame);
    return true;
  },
}));
