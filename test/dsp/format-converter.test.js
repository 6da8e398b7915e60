import { FormatConverter, FrameQueue, gainToDb } from 'chainplay/dsp';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { maxDifference, noise, rms, sine } from '../support/signals.js';

const format = (sampleRate, channels = 1) => ({ sampleRate, channels });

/** Feeds all of `samples` in blocks of the sizes given, round and round, then drains. */
function run(converter, samples, channels, blockSizes = [1000]) {
  const out = new FrameQueue(channels);
  for (let at = 0, n = 0; at < samples[0].length; n++) {
    const frames = Math.min(blockSizes[n % blockSizes.length], samples[0].length - at);
    converter.process(samples, frames, out, at);
    at += frames;
  }
  converter.drain(out);
  return out.channels.map((channel) => channel.slice(out.start, out.end));
}

function convert(samples, from, to, blockSizes) {
  return run(new FormatConverter(from, to), samples, to.channels, blockSizes);
}

/** How far, in dB, a resampled tone is from `gain` times the same tone made at the new rate. */
function toneErrorDb(from, to, hz, gain) {
  const seconds = 600 / Math.min(from, to);
  const [got] = convert([sine(Math.round(from * seconds), hz, from)], format(from), format(to));
  const ideal = sine(got.length, hz, to, 0.5 * gain);
  const edge = Math.round(got.length / 6);
  return gainToDb(rms(got.map((x, i) => x - ideal[i]).subarray(edge, -edge)) / Math.sqrt(0.125));
}

describe('resampling', () => {
  const pairs = [
    [44100, 48000],
    [48000, 44100],
    [44100, 192000],
    [192000, 44100],
    [96000, 48000],
    [8000, 44100],
    [1000, 8001],
    [44100, 48001],
    [48001, 44100],
    [7999, 768000],
    [768000, 7999],
  ];

  test.each(pairs)('%i to %i Hz keeps the level, phase and purity of tones', (from, to) => {
    for (const hz of [100, 1000, 9973, 17000, 19500, 20000]) {
      expect(toneErrorDb(from, to, (hz * Math.min(from, to)) / 44100, 1)).toBeLessThan(-120);
    }
  });

  test.each(pairs.filter(([from, to]) => from > to))(
    '%i to %i Hz lets nothing alias',
    (from, to) => {
      for (const share of [0.0001, 0.003, 0.01, 0.03, 0.3, 0.95]) {
        expect(toneErrorDb(from, to, (to + share * (from - to)) / 2, 0)).toBeLessThan(-120);
      }
    },
  );

  test('the length is the rounded ratio, and the result is the same in any blocks', () => {
    const rate = fc.oneof(
      fc.constantFrom(22050, 44100, 48000),
      fc.integer({ min: 8e3, max: 96e3 }),
    );
    const channels = fc.integer({ min: 1, max: 3 });
    const formats = fc.record({ sampleRate: rate, channels });
    const sizes = fc.array(fc.integer({ min: 1, max: 400 }), { minLength: 1 });
    fc.assert(
      fc.property(formats, formats, fc.nat(1500), sizes, (from, to, frames, blockSizes) => {
        const samples = Array.from({ length: from.channels }, (_, c) => noise(frames, c + 1));
        const converter = new FormatConverter(from, to);
        const whole = run(converter, samples, to.channels, [frames]);
        const split = run(converter, samples, to.channels, blockSizes);
        expect(whole[0].length).toBe(Math.round((frames * to.sampleRate) / from.sampleRate));
        for (const [c, channel] of whole.entries())
          expect(maxDifference(channel, split[c])).toBe(0);
      }),
    );
  });

  test('each channel is resampled as it would be alone', () => {
    const samples = [1, 2, 3].map((seed) => noise(500, seed));
    const alone = samples.map((channel) => convert([channel], format(44100), format(48000))[0]);
    expect(convert(samples, format(44100, 3), format(48000, 3))).toEqual(alone);
  });

  test('reset forgets what was held', () => {
    const converter = new FormatConverter(format(44100), format(48000));
    converter.process([noise(333)], 333, new FrameQueue(1));
    converter.reset();
    expect(run(converter, [new Float32Array(147)], 1)).toEqual([new Float32Array(160)]);
  });

  test.each([0, 999, 768001, 44100.5, Number.NaN])('a rate of %d is refused', (rate) => {
    expect(() => new FormatConverter(format(rate), format(48000))).toThrow(/1000 to 768000/);
    expect(() => new FormatConverter(format(48000), format(rate))).toThrow(/1000 to 768000/);
  });
});

describe('remixing', () => {
  /** The gain of each input (column) in each output (row). */
  function gains(from, to) {
    const impulses = Array.from({ length: from }, (_, c) =>
      Float32Array.from({ length: from }, (_, i) => Number(i === c)),
    );
    return convert(impulses, format(48000, from), format(48000, to)).map((row) => [...row]);
  }

  test('equal formats pass bit-exact', () => {
    const samples = [sine(2500, 440), sine(2500, 550, 44100, 3)];
    expect(convert(samples, format(44100, 2), format(44100, 2))).toEqual(samples);
  });

  test('mono goes to both fronts at unity, and stereo to mono is the mean', () => {
    expect(gains(1, 6).flat()).toEqual([1, 1, 0, 0, 0, 0]);
    expect(gains(2, 1)).toEqual([[0.5, 0.5]]);
  });

  test('an upmix keeps each speaker in its place and the others silent', () => {
    expect(gains(4, 6).map((row) => row.indexOf(1))).toEqual([0, 1, -1, -1, 2, 3]);
    expect(gains(2, 10).slice(2).flat()).toEqual(Array(16).fill(0));
  });

  test('5.1 to stereo takes centre and surrounds at -3 dB, without the LFE', () => {
    const front = Math.fround(1 / (1 + Math.SQRT2));
    const other = Math.fround(Math.SQRT1_2 / (1 + Math.SQRT2));
    expect(gains(6, 2)).toEqual([
      [front, 0, other, 0, other, 0],
      [0, front, other, 0, 0, other],
    ]);
  });

  test('no mix clips, and none loses a channel other than the LFE', () => {
    for (let from = 1; from <= 12; from++) {
      for (let to = 1; to <= 12; to++) {
        const full = Array(from).fill(Float32Array.of(1));
        const mixed = convert(full, format(48000, from), format(48000, to));
        expect(Math.max(...mixed.map(([level]) => level))).toBeLessThanOrEqual(1);
        const rows = gains(from, to);
        const lost = [...full.keys()].filter((c) => rows.every((row) => row[c] === 0));
        expect(lost).toEqual(from >= 6 && to < 6 ? [3] : []);
      }
    }
  });

  test('rate and channels change together', () => {
    const mono = noise(700);
    const [expected] = convert([mono], format(44100), format(48000));
    expect(convert([mono], format(44100), format(48000, 2))).toEqual([expected, expected]);
    expect(convert([mono, mono], format(44100, 2), format(48000))).toEqual([expected]);
  });
});
