import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import peq from '../../filters/peq.ts';
import { runCli } from '../support/cli.js';
import { conformance } from '../support/conformance.js';
import { gainDbAt, startEqualizer } from '../support/equalizer.js';
import { needs } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, maxDifference, noise, wav } from '../support/signals.js';

const AUTO_EQ = `Preamp: -6.2 dB
Filter 1: ON LSC Fc 105 Hz Gain 5.5 dB Q 0.70
Filter 2: ON PK Fc 1250 Hz Gain -3.1 dB Q 1.41
`;

const saved = (text, others) => join(scratch({ 'eq.txt': text, ...others }), 'eq.txt');
const start = (text, others, format) => startEqualizer(peq, { file: saved(text, others) }, format);
const firstTaps = (running) => running.impulses().map((taps) => Number(taps[0].toFixed(4)));

conformance(() => `peq,file=${saved(AUTO_EQ)}`);
conformance(
  () => `peq,file=${saved('GraphicEQ: 20 -3; 1000 0; 9000 -6\nChannel: R\nDelay: 1 ms')}`,
);

describe('filters', () => {
  const corner = 10 ** (6 / 80);
  test.for([
    ['PK Fc 1000 Hz Gain -4.5 dB Q 2', 'equalizer 1000 2q -4.5'],
    ['PEQ Fc 9000 Hz Gain 3 dB BW Oct 0.5', 'equalizer 9000 0.5o 3'],
    ['Modal Fc 45.5 Hz Gain -6 dB Q 9.2 T60 target 300 ms', 'equalizer 45.5 9.2q -6'],
    ['PK Fc 300 Hz Gain 3 dB BW/60 20', 'equalizer 300 0.33333333o 3'],
    ['LP Fc 5000 Hz', 'lowpass 5000'],
    ['LPQ Fc 5 kHz Q 1.2', 'lowpass 5000 1.2q'],
    ['HP Fc 30 Hz', 'highpass 30'],
    ['HPQ Fc 80 Hz Q 0.5', 'highpass 80 0.5q'],
    ['BP Fc 1000 Hz Q 3', 'bandpass 1000 3q'],
    ['NO Fc 800 Hz', 'bandreject 800 30q'],
    ['AP Fc 900 Hz Q 0.8', 'allpass 900 0.8q'],
    ['LSC Fc 105 Hz Gain 6 dB Q 0.7', 'bass 6 105 0.7q'],
    ['HSC Fc 10000 Hz Gain -4 dB Q 0.9', 'treble -4 10000 0.9q'],
    ['LS Q Fc 105 Hz Gain 6 dB Q 0.7', 'bass 6 105 0.7q'],
    ['LS Fc 200 Hz Gain 6 dB', 'bass 6 200 0.9s'],
    ['HSC 6 dB Fc 4000 Hz Gain 6 dB', 'treble 6 4000 0.5s'],
    ['LS 12dB Fc 200 Hz Gain -6 dB', `bass -6 ${200 * corner} 1s`],
    ['HS 6dB Fc 4000 Hz Gain 6 dB', `treble 6 ${4000 / corner ** 2} 0.5s`],
    ['IIR Order 2 Coefficients 0.4 0.2 0.1 2 -1 0.5', 'biquad 0.4 0.2 0.1 2 -1 0.5'],
    [
      'IIR Order 3 Coefficients 1 1 0 0 1 -0.5 0.25 -0.125',
      'biquad 1 1 0 1 -0.5 0 biquad 1 0 0 1 0 0.25',
    ],
  ])('%s matches SoX', async ([line, effect], context) => {
    needs(context, 'sox');
    const input = noise(8000, 1, 0.1);
    const raw = '-t f32 -r 48000 -c 1 -';
    const bytes = execFileSync('sox', `${raw} ${raw} ${effect}`.split(' '), { input });
    const { play, instance, impulses } = await start(`Filter: ON ${line}`);
    expect(maxDifference(play(input)[1], deinterleave(bytes, 1)[0])).toBeLessThan(1e-6);
    expect(instance.response(700)).toBeCloseTo(gainDbAt(impulses()[0], 700), 3);
  });

  test.for([
    ['LP1', 400],
    ['HP1', 100],
  ])('%s is of the first order', async ([type, hz]) => {
    const { instance } = await start(`Filter: ON ${type} Fc 200 Hz`);
    expect(instance.response(hz)).toBeCloseTo(-10 * Math.log10(5), 2);
  });
});

describe('files as people save them', () => {
  test.for([
    ['decimal commas', AUTO_EQ.replaceAll('.', ',')],
    ['UTF-16 with CRLF', Buffer.from(`\ufeff${AUTO_EQ.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['lower case and tabs', AUTO_EQ.toLowerCase().replaceAll(' ', '\t')],
    ['pasted from a page', AUTO_EQ.replaceAll('-', '−').replaceAll(' ', '\u00a0')],
    ['joined units, no colons', AUTO_EQ.replace(/ (?=Hz|dB)|:/g, '')],
    ['comments', `# Preamp: 9 dB\n${AUTO_EQ.replaceAll('\n', ' # Gain 1 dB\n')}`],
    ['control characters', `\x1b[32m${AUTO_EQ.replaceAll('\n', '\0\x1b[0m\n')}`],
    ['two preamps', `Preamp: -4 dB\n${AUTO_EQ.replace('-6.2', '-2.2')}`],
    ['grouped thousands', AUTO_EQ.replace('1250', '1.250').replace('105', '105.000')],
    ['grouped by a space', AUTO_EQ.replace('1250', '1\u202f250')],
    ['grouped with decimals', AUTO_EQ.replace('1250', '1,250.0')],
    [
      'a REW export',
      `Filter Settings file\n\nRoom EQ V5.20\nDated: 3 Jan 2024 10:15:00\n\nNotes:\n\nEqualiser: Generic
      Jan 3 10:12:01\n${AUTO_EQ}Filter  3: ON  None\nFilter  4: OFF PK Fc 50 Hz Gain 9 dB Q 1`,
    ],
    [
      'a REW table',
      `Preamp: -6.2 dB\nNumber Enabled Control Type Frequency(Hz) Gain(dB) Q Bandwidth(Hz)
      1 True Manual LS_Q 105.0 5.5 0.70\n2 True Auto PK 1250 -3.1 1.41 886.5\n3 True Auto None`,
    ],
  ])('%s', async ([, text]) => {
    const [clean, variant] = [await start(AUTO_EQ), await start(text)];
    expect(maxDifference(variant.impulses()[0], clean.impulses()[0])).toBeLessThan(1e-7);
    expect(variant.warnings).toEqual([]);
  });
});

describe('commands', () => {
  test('Channel selects by name and number', async () => {
    const text =
      'Channel: L 3\nPreamp: -20 dB\nChannel: SUB\nPreamp: 20 dB\nChannel: all\nPreamp: 20 dB';
    expect(firstTaps(await start(text, {}, { channels: 6 }))).toEqual([1, 10, 1, 100, 10, 10]);
    expect(firstTaps(await start(text))).toEqual([1, 10]);
  });

  test('Delay moves a channel, and its end is kept', async () => {
    const { impulses, instance } = await start('Delay: 5 samples\nChannel: R\nDelay: 1,5 ms');
    expect(impulses().map((taps) => taps.indexOf(1))).toEqual([5, 77]);
    expect(instance.tail).toBe(77);
  });

  test('Include takes Windows paths, and its Channel ends with it', async () => {
    const files = {
      'My EQ/Left.txt': 'Channel: L\nInclude: cut.txt',
      'My EQ/cut.txt': 'Preamp: -20 dB',
    };
    const running = await start('Include: my eq\\left.TXT\nInclude: "My EQ/cut.txt"', files);
    expect(firstTaps(running)).toEqual([0.01, 0.1]);
  });

  test('a loop of includes is refused', async () => {
    const running = await start('Preamp: -20 dB\nInclude: b.txt', { 'b.txt': 'Include: eq.txt' });
    expect(firstTaps(running)).toEqual([0.1, 0.1]);
    expect(running.warnings).toEqual([expect.stringMatching(/b\.txt:1: .*eq\.txt .*loop/)]);
  });

  test.for([
    [44_100, 0.1],
    [96_000, 10],
    [48_000, 100],
  ])('If chooses at %i Hz', async ([sampleRate, gain]) => {
    const text = `If: sampleRate == 44100\nPreamp: -20 dB\nElseIf: sampleRate > 48000\nPreamp: 20 dB
      Else:\nIf: inputChannelCount != 2\nPreamp: 1 dB\nEndIf:\nPreamp: 40 dB\nEndIf:`;
    expect(firstTaps(await start(text, {}, { sampleRate }))).toEqual([gain, gain]);
  });

  test.for([44_100, 96_000])(
    'GraphicEQ follows its curve at %i Hz, without lag',
    async (sampleRate) => {
      const text =
        'GraphicEQ: 25 -6; 100 6; 1000 -4,5; 4000 -4.5; 16000 3\nChannel: R\nGraphicEQ: 1 -2';
      const { impulses, instance } = await start(text, {}, { sampleRate });
      const [left, right] = impulses();
      for (const [hz, db] of [
        [50, 0],
        [316.2, 0.75],
        [1000, -4.5],
        [8000, -0.75],
        [20_000, 3],
      ]) {
        expect(gainDbAt(left, hz, sampleRate)).toBeCloseTo(db, 1);
        expect(gainDbAt(right, hz, sampleRate)).toBeCloseTo(db - 2, 1);
        expect(instance.response(hz)).toBeCloseTo(db, 1);
      }
      expect(left.indexOf(left.reduce((a, b) => Math.max(a, b)))).toBe(0);
    },
  );

  test('Convolution gives each channel its own taps', async () => {
    const taps = [noise(300, 1), noise(300, 2)];
    const { impulses, instance } = await start('Convolution: ir.wav', {
      'ir.wav': wav(taps, 48_000, 32),
    });
    for (const [channel, output] of impulses().entries()) {
      expect(maxDifference(output.subarray(0, 300), taps[channel])).toBeLessThan(1e-6);
    }
    expect(instance.tail).toBe(299);
  });

  test('a resampled Convolution keeps its gain and its place in time', async () => {
    const files = { 'ir.wav': wav([Float32Array.of(0.5)], 44_100, 32) };
    const { impulses, instance } = await start('Channel: L\nConvolution: ir.wav', files);
    const peaks = impulses().map((taps) => taps.indexOf(taps.reduce((a, b) => Math.max(a, b))));
    expect(peaks).toEqual([0, 0]);
    for (const hz of [100, 15_000]) expect(instance.response(hz)).toBeCloseTo(-6.02, 1);
  });
});

describe('what cannot be honoured', () => {
  test.for([
    ['Copy: L=VX', /"VX" is unknown/],
    ['Copy: L=0.5', /DC/],
    ['> Filter 1: ON PK Fc 100 Hz Gain 3 dB Q 1', /The line is ignored/],
    ['Filter: ON XY Fc 100 Hz', /"XY" is unknown/],
    ['Filter: ON PK Fc 100 Hz Gain 3 dB', /Q is missing/],
    ['Filter: ON PK Fc ten Hz Gain 3 dB Q 1', /"ten", not a number/],
    ['Filter: ON PK Fc 30000 Hz Gain 3 dB Q 1', /half the sample rate/],
    ['Filter: ON LSC 48 dB Fc 100 Hz Gain 30 dB', /slope/],
    ['Filter: ON IIR Order 3 Coefficients 1 0 0 0 1 -2 0 0.5', /unstable/],
    ['GraphicEQ: 20 1; 30', /point 2/],
    ['Delay: -1 ms', /0 to 10 seconds/],
    ['Include: gone.txt', /gone\.txt/],
    ['Convolution: gone.wav', /gone\.wav/],
    ['Channel: VL\nPreamp: 6 dB', /"VL" is unknown/],
    ['If: deviceName == "x"\nPreamp: 6 dB\nElse:\nPreamp: 3 dB\nEndIf:', /up to EndIf/],
  ])('%j gets a warning with its file and line', async ([line, reason]) => {
    const running = await start(`Preamp: -20 dB\n${line}`);
    expect(running.warnings).toEqual([expect.stringMatching(reason)]);
    expect(running.warnings[0]).toContain('eq.txt:2: ');
    expect(firstTaps(running)).toEqual([0.1, 0.1]);
  });

  test.for(['\n', '<!DOCTYPE html>\n<html>', 'Eval: x=1'])('%j is an error', async (text) => {
    await expect(start(text)).rejects.toThrow(/eq\.txt: it holds no usable/);
  });

  test('a file past the limits is refused', async () => {
    await expect(start('Preamp: 0 dB\n'.repeat(2001))).rejects.toThrow(/at most 2000 commands/);
  });

  test('a filter line with any word changed gives finite sound or a warning', async () => {
    const lines = [
      'PK Fc 100 Hz Gain 3 dB Q 1',
      'LS 6 dB Fc 100 Hz Gain 3 dB',
      'IIR Order 1 Coefficients 1 0 1 0',
    ];
    const word = fc.constantFrom('', '0', '-1', '1e300', '1e-300', '24000', 'Q', 'NaN', '199');
    const property = fc.asyncProperty(
      fc.constantFrom(...lines),
      fc.nat(8),
      word,
      async (line, at, odd) => {
        const words = line.split(' ');
        const { play } = await start(
          `Preamp: 0 dB\nFilter: ON ${words.with(at % words.length, odd).join(' ')}`,
        );
        return play(noise(2000))[0].every(Number.isFinite);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 400 });
  });
});

test('a render keeps its length and prints the warnings', async () => {
  const input = noise(5000);
  const cwd = scratch({ 'in.wav': wav([input, input]), 'eq.txt': 'GraphicEQ: 100 -20\nEval: x=1' });
  const { status, bytes, stderr } = await runCli(
    'render in.wav -f peq,file=eq.txt -o -'.split(' '),
    { cwd },
  );
  expect(status).toBe(0);
  expect(stderr).toContain('eq.txt:2: Eval is ignored');
  expect(
    maxDifference(
      deinterleave(bytes)[0],
      input.map((value) => value / 10),
    ),
  ).toBeLessThan(1e-6);
});
