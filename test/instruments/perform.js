const FORMAT = { sampleRate: 44_100, channels: 2 };
const MAX_FRAMES = 16_384;

export const on = (frame, key, velocity = 127, channel = 0) => ({
  frame,
  data: [0x90 + channel, key, velocity],
});
export const off = (frame, key, velocity = 64, channel = 0) => ({
  frame,
  data: [0x80 + channel, key, velocity],
});
export const control = (frame, number, value, channel = 0) => ({
  frame,
  data: [0xb0 + channel, number, value],
});
export const program = (frame, number, channel = 0) => ({ frame, data: [0xc0 + channel, number] });
export const bend = (frame, value) => ({ frame, data: [0xe0, value & 127, value >> 7] });

/** An instance of an adapted instrument, with its defaults for what `params` leaves out. */
export function start(filter, { format = FORMAT, params = {} } = {}) {
  const defaults = Object.entries(filter.params ?? {}).map(([id, param]) => [id, param.default]);
  return filter.init({
    format,
    maxFrames: MAX_FRAMES,
    next: { playSamples: ({ frames }) => frames },
    params: { ...Object.fromEntries(defaults), ...params },
    host: { watch() {} },
  });
}

/** Plays `events` over `input`, or that many frames of silence, in blocks of `sizes` in turn. */
export function perform(instance, events, input, { sizes = [1024], format = FORMAT } = {}) {
  const audio = Array.from({ length: format.channels }, (_, c) =>
    typeof input === 'number' ? new Float32Array(input) : input[c].slice(),
  );
  const sorted = events.toSorted((a, b) => a.frame - b.frame);
  for (let at = 0, turn = 0, next = 0; at < audio[0].length; ) {
    const frames = Math.min(sizes[turn++ % sizes.length], audio[0].length - at);
    for (; sorted[next]?.frame < at + frames; next++) {
      instance.midi({ frame: sorted[next].frame - at, data: sorted[next].data });
    }
    const samples = audio.map((channel) => channel.subarray(at, at + frames));
    instance.playSamples({ format, samples, frames, marker: at / format.sampleRate });
    at += frames;
  }
  return audio;
}
