import { fileURLToPath } from 'node:url';
import { beforeEach, expect, test } from 'vitest';
import { withFilterUnderTest } from '../../../dist/src/conformance/load-filter.js';
import { household } from '../../support/daemon.js';
import { deinterleave, maxDifference, noise } from '../../support/signals.js';
import { render, withLibrary } from '../ladspa/fixtures.js';
import { midiFile, RATE, renderMidi, steps } from './fixtures.js';

beforeEach(withLibrary(fileURLToPath(new URL('synths.c', import.meta.url)), 'DSSI_PATH'));

const on = (frame, channel = 0) => [frame, 0x90 + channel, 60, 100];
const off = (frame, channel = 0) => [frame, 0x90 + channel, 60, 0];
const cc = (frame, number, value) => [frame, 0xb0, number, value];
const program = (frame, number) => [frame, 0xc0, number];
const NOTE = [on(100), off(900)];

test.each(['single', 'multiple'])(
  'notes reach the %s form on their exact frames',
  async (label) => {
    const events = [on(1), off(16_383), on(16_384), off(20_001)];
    const { left, status, stderr } = await renderMidi(`dssi:${label}`, events, 30_000);
    expect([status, stderr]).toEqual([0, '']);
    expect(steps(left)).toEqual([
      [1, 0.125],
      [16_383, 0],
      [16_384, 0.125],
      [20_001, 0],
    ]);
  },
);

test('MIDI changes program and bank on the exact frame, and an unknown one is ignored', async () => {
  const events = [
    on(10),
    program(1001, 5),
    program(1500, 77),
    cc(1600, 0, 1),
    cc(1600, 32, 2),
    program(2003, 5),
    off(3000),
  ];
  const { left } = await renderMidi('dssi:single', events, 4000);
  expect(steps(left)).toEqual([
    [10, 0.125],
    [1001, 0.5],
    [2003, 0.25],
    [3000, 0],
  ]);
});

test.each([
  ['program=loud\\, very', 0.5],
  ['program=5', 0.5],
  ['program=130:5', 0.25],
  ['program=Extra,configure.extra=1', 0.75],
  ['program=Far,level=0.875', 0.875],
  ['program=Far,level=1', 1],
])('%s sounds at a level of %s', async (settings, level) => {
  const { left } = await renderMidi(`dssi:single,${settings}`, NOTE, 1000);
  expect(steps(left)).toEqual([
    [100, level],
    [900, 0],
  ]);
});

test('program changes can be ignored, and MIDI limited to one channel', async () => {
  const spec = 'dssi:single,program=Far,program_changes=off,midi_channel=2';
  const events = [[0, 0xc1, 0], on(10), on(20, 1), off(30, 1), off(40)];
  expect(steps((await renderMidi(spec, events, 100)).left)).toEqual([
    [20, 0.25],
    [30, 0],
  ]);
});

test.each([
  ['program=Extra', 'it has no program "Extra"; it has Soft (0:0), Loud, very (0:5), Far (130:5)'],
  ['configure.other=1', 'configure.other: no such key here'],
])('%s is refused with the reason', async (settings, cause) => {
  const { status, stderr } = await renderMidi(`dssi:single,${settings}`, NOTE, 1000);
  expect([status, stderr]).toEqual([1, expect.stringContaining(cause)]);
});

test('a mapped CC or NRPN moves its port on the exact frame, by the hints', async () => {
  const nrpn = (frame, number) => [cc(frame, 99, number >> 7), cc(frame, 98, number & 127)];
  const events = [
    ...[on(1), cc(101, 74, 127), cc(202, 74, 32)],
    ...[...nrpn(300, 300), cc(303, 6, 64), cc(404, 38, 127)],
    ...[...nrpn(500, 301), cc(505, 6, 9), off(600)],
  ];
  const { right, stderr } = await renderMidi('dssi:single', events, 1000);
  const at = (share) => Number((100 * 100 ** share).toPrecision(4));
  expect(steps(right, 10_000)).toEqual([
    [1, 100],
    [101, 10_000],
    [202, at(32 / 127)],
    [303, at(8192 / 16_383)],
    [404, at(8319 / 16_383)],
    [600, 0],
  ]);
  expect(stderr).toBe('single: cc 99 2\nsingle: cc 98 45\nsingle: cc 6 9\n');
});

test('pitch bend and sysex arrive as ALSA events', async () => {
  const events = [
    [0, 0xe0, 0, 0],
    [1, 0xe0, 127, 127],
    [2, 0xf0, 3, 0x7d, 1, 0xf7],
  ];
  const { stderr } = await renderMidi('dssi:single', events, 100);
  expect(stderr).toBe('single: bend -8192\nsingle: bend 8191\nsingle: sysex 4 125\n');
});

test.each([
  ['scale,configure.extra=2', 'scale: warning: that is a lot\n'],
  ['crowd', ''],
])('the effect %s runs on each channel', async (spec, log) => {
  const input = [noise(5000, 1), noise(5000, 2)];
  const { samples, stderr } = await render(input, [`dssi:${spec}`]);
  const errors = input.map((all, c) =>
    maxDifference(
      samples[c],
      all.map((x) => 2 * x),
    ),
  );
  expect([errors, stderr]).toEqual([[0, 0], log]);
});

test("a seek leaves no note, and goes back to the user's program and controls", async () => {
  const format = { sampleRate: RATE, channels: 2 };
  const silence = () => [new Float32Array(64), new Float32Array(64)];
  const firstFrames = await withFilterUnderTest(
    'dssi:single,program=Far',
    { log() {}, fault() {} },
    (tested) =>
      tested.run({ format }, (synth) => {
        const play = (...messages) => {
          for (const [, ...data] of messages) synth.instance.midi({ frame: 0, data });
          return synth.play(silence()).map((channel) => channel.at(-1));
        };
        const before = play(cc(0, 0, 0), cc(0, 32, 0), program(0, 5), cc(0, 74, 127), on(0));
        synth.reset();
        return [before, play(), play(on(0))];
      }),
  );
  expect(firstFrames).toEqual([
    [0.5, 1],
    [0, 0],
    [0.25, Math.fround(0.01)],
  ]);
});

test('a player shows what a program sets, and a preset replays the keys and the program', async () => {
  const home = household({
    // A held note of this synth is a DC offset, for which the player would bypass it.
    'long.mid': midiFile(NOTE, 60 * RATE),
    'note.mid': midiFile(NOTE, 1000),
  });
  const player = await home.start('long.mid', '--no-ui', '--output', 'null', '-f', 'dssi:single');
  const synth = ({ chain }) => chain.find(({ id }) => id === 'single');
  const level = (status) => synth(status)?.params[0].value;
  const ctl = async (...words) => expect((await home.run('ctl', ...words)).stderr).toBe('');
  await player.statusWhen((status) => level(status) === 0.125);
  await ctl('chain', 'configure', 'single', 'extra', '1');
  await ctl('chain', 'program', 'single', 'Extra');
  expect(synth(await player.statusWhen((status) => level(status) === 0.75)).program).toBe('Extra');
  await ctl('preset', 'save', 'mine');
  await ctl('chain', 'set', 'single', 'program=130:5');
  await player.statusWhen((status) => level(status) === 0.25);
  await player.quit();
  const { bytes } = await home.run(
    'render',
    'note.mid',
    '--preset',
    'mine',
    '--rate',
    `${RATE}`,
    '-o',
    '-',
  );
  expect(steps(deinterleave(bytes)[0])).toEqual([
    [100, 0.75],
    [900, 0],
  ]);
});

test("the next song starts with the user's program and controls", async () => {
  const first = [cc(0, 0, 0), cc(0, 32, 0), program(0, 5), cc(0, 74, 127), ...NOTE];
  const { run } = household({ 'a.mid': midiFile(first, 1000), 'b.mid': midiFile(NOTE, 1000) });
  const flags = ['--instrument', 'dssi:single,program=Far', '--rate', `${RATE}`, '-o', '-'];
  const [left, right] = deinterleave((await run('render', 'a.mid', 'b.mid', ...flags)).bytes);
  expect([left[500], right[500]]).toEqual([0.5, 1]);
  expect([left[1500], right[1500]]).toEqual([0.25, Math.fround(0.01)]);
});
