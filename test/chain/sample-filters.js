/** A block of `samples`, in the place of `block`. */
const instead = (block, samples) => ({ samples, frames: samples[0].length, marker: block.marker });

export const scale = (factor) => ({
  params: {
    factor: { min: 0, max: 4, default: factor },
    isMuted: { default: false },
  },
  init: ({ next, params }) => ({
    playSamples(block) {
      const gain = params.isMuted ? 0 : params.factor;
      for (const channel of block.samples) channel.set(channel.map((x) => x * gain));
      return next.playSamples(block);
    },
  }),
});

function delayLine(frames, mix, declared) {
  return {
    init({ format, next }) {
      const lines = Array.from({ length: format.channels }, () => new Float32Array(frames));
      let at = 0;
      return {
        ...declared,
        playSamples(block) {
          for (let i = 0; i < block.frames; i++, at = (at + 1) % frames) {
            for (const [c, channel] of block.samples.entries()) {
              [lines[c][at], channel[i]] = [channel[i], mix(channel[i], lines[c][at])];
            }
          }
          return next.playSamples(block);
        },
        reset() {
          for (const line of lines) line.fill(0);
        },
      };
    },
  };
}

export const latent = (frames, factor = 1) =>
  delayLine(frames, (_, late) => late * factor, { latency: frames });

export const echo = (frames) => delayLine(frames, (now, late) => now + late / 2, { tail: frames });

/** Forwards only whole batches, and the rest when drained. */
export const batching = (frames) => ({
  init({ format, next }) {
    const held = Array.from({ length: format.channels }, () => []);
    const forward = (count) => {
      const samples = held.map((channel) => Float32Array.from(channel.splice(0, count)));
      next.playSamples({ format, samples, frames: count });
    };
    return {
      playSamples(block) {
        for (const [c, channel] of held.entries()) channel.push(...block.samples[c]);
        while (held[0].length >= frames) forward(frames);
        return block.frames;
      },
      drain: () => forward(held[0].length),
      reset() {
        for (const channel of held) channel.length = 0;
      },
    };
  },
});

/** Takes at most `frames` of each block. */
export const nibbling = (frames) => ({
  init: ({ next }) => ({
    playSamples(block) {
      const samples = block.samples.map((channel) => channel.subarray(0, frames));
      return next.playSamples(instead(block, samples));
    },
  }),
});

export const mono = {
  init: ({ format, next }) => ({
    outputFormat: { ...format, channels: 1 },
    playSamples: (block) => next.playSamples(instead(block, [block.samples[0]])),
  }),
};

/** Repeats or leaves out frames, to give `ratio` times as many. */
function stretching(ratio, declare) {
  return {
    init({ format, next }) {
      let taken = 0;
      return {
        ...declare(format),
        playSamples(block) {
          const first = Math.ceil(taken * ratio);
          const length = Math.ceil((taken + block.frames) * ratio) - first;
          const samples = block.samples.map((channel) =>
            Float32Array.from(
              { length },
              (_, i) => channel[Math.floor((first + i) / ratio) - taken],
            ),
          );
          taken += block.frames;
          return next.playSamples(instead(block, samples));
        },
      };
    },
  };
}

export const rateTimes = (ratio) =>
  stretching(ratio, (format) => ({
    outputFormat: { ...format, sampleRate: format.sampleRate * ratio },
  }));

export const speed = (rate) => stretching(1 / rate, () => ({ changesSpeed: true }));

/** `filter`, with the methods that `change` gives in place of its own. */
export const altered = (filter, change) => ({
  ...filter,
  init(context) {
    const instance = filter.init(context);
    return { ...instance, ...change(instance, context) };
  },
});

/** `filter`, whose call number `call` is `misbehave`'s to answer. */
export const failingAt = (call, filter, misbehave) =>
  altered(filter, (instance, { next }) => {
    let calls = 0;
    return {
      playSamples: (block) =>
        calls++ === call ? misbehave(block, next, instance) : instance.playSamples(block),
    };
  });

/** `filter`, noting each `init` and `uninit` in `events`. */
export const traced = (filter, name, events) =>
  altered(filter, () => {
    events.push(`init ${name}`);
    return { uninit: () => events.push(`uninit ${name}`) };
  });

export function boom() {
  throw new Error('boom');
}
