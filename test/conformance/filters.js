import { join } from 'node:path';
import { scratch } from '../support/scratch.js';

/** The path of a new filter file. `body` is that of `init`; `extra` adds to the declaration. */
export function filterFile(body, extra = '') {
  const source = `export default { name: 'sample', ${extra}
    init({ format, maxFrames, next, params }) { ${body} } };`;
  return join(scratch({ 'sample.js': source }), 'sample.js');
}

/**
 * The body of a filter that maps each sample `x` by `expression`. That can use the channel `c`, the
 * frame count `n`, the input `past(frames)` ago, and `s[c]`, a number of its own.
 */
export function bySample(expression, members = '', { resets = true } = {}) {
  return `
    const rings = Array.from({ length: format.channels }, () => new Float32Array(65536));
    const s = new Float64Array(format.channels);
    let n = 0, c = 0;
    const past = (frames) => rings[c][(n - frames) & 65535];
    return {
      playSamples(block) {
        for (let i = 0; i < block.frames; i++, n++) {
          for (c = 0; c < format.channels; c++) {
            const x = (rings[c][n & 65535] = block.samples[c][i]);
            block.samples[c][i] = ${expression};
          }
        }
        return next.playSamples(block);
      },
      ${resets ? 'reset() { n = 0; s.fill(0); for (const ring of rings) ring.fill(0); },' : ''}
      ${members}
    };`;
}

/** The body of a filter that forwards whole chunks of 512 frames. */
export function chunked(members = '') {
  return `
    const held = Array.from({ length: format.channels }, () => new Float32Array(512));
    let count = 0;
    const flush = () => {
      next.playSamples({ format, samples: held.map((h) => h.subarray(0, count)), frames: count, marker: 0 });
      count = 0;
    };
    return {
      playSamples(block) {
        const taken = Math.min(block.frames, 512 - count);
        held.forEach((h, c) => h.set(block.samples[c].subarray(0, taken), count));
        count += taken;
        if (count === 512) flush();
        return taken;
      },
      reset() { count = 0; },
      ${members}
    };`;
}

/** The body of a filter that keeps every other frame. */
export function halving(members = '') {
  return `
    let odd = 0;
    return {
      playSamples(block) {
        const samples = block.samples.map((channel) => channel.filter((_, i) => i % 2 === odd));
        odd = (odd + block.frames) % 2;
        next.playSamples({ samples, frames: samples[0].length, marker: block.marker });
        return block.frames;
      },
      reset() { odd = 0; },
      ${members}
    };`;
}
