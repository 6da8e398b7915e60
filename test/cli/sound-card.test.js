import { expect, test } from 'vitest';
import { needsAlsaOnPulse, needsPulsePlugin } from '../support/alsa.js';
import { runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { maxDifference, noise, wav } from '../support/signals.js';
import { soundServer } from '../support/sound-server.js';
import { flac, linesOf } from './fixtures.js';

const FRAMES = 50_001;
const JOIN = 30_000;

test.for([
  ['pulse', 'pulseaudio'],
  ['pulse', 'pipewire'],
  ['alsa', 'pulseaudio'],
  ['portaudio', 'pulseaudio'],
  ['auto', 'pulseaudio'],
])(
  'through %s and %s the card gets two tracks bit-exact and gapless, with no chatter',
  async ([output, kind], context) => {
    if (output === 'alsa') needsPulsePlugin(context);
    if (output === 'portaudio') needsAlsaOnPulse(context);
    const server = await soundServer(context, { kind, quantum: 2048 });
    const music = [noise(FRAMES, 1, 0.99), noise(FRAMES, 2, 0.99)];
    const part = (from, to) => wav(music.map((channel) => channel.subarray(from, to)));
    const cwd = scratch({ 'a.flac': flac(part(0, JOIN)), 'b.wav': part(JOIN) });
    // A deep buffer, so that a busy machine does not leave a gap.
    const args = ['a.flac', 'b.wav', '--output', output, '--buffer', '700'];
    const { status, stdout, stderr } = await runCli(args, { cwd, env: server.env });
    await server.settle();

    const [left, right] = server.recording();
    const isSound = (_, i) => left[i] !== 0 || right[i] !== 0;
    const [first, last] = [left.findIndex(isSound), left.findLastIndex(isSound)];
    expect(last + 1 - first).toBe(FRAMES);
    expect(maxDifference(left.subarray(first, last + 1), music[0])).toBe(0);
    expect(maxDifference(right.subarray(first, last + 1), music[1])).toBe(0);
    expect([status, stdout]).toEqual([0, '']);
    expect(linesOf(stderr).map((line) => line.split('  ')[0])).toEqual([
      'Playing a.flac',
      'Playing b.wav',
    ]);
  },
);
