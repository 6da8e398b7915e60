import { expect, test } from 'vitest';
import { midiFile, RATE } from '../hosts/dssi/fixtures.js';
import { wav } from '../support/signals.js';
import { rendered } from './rig.js';

/** Its level is the key that is down, over 128. */
const STEADY = `export default { kind: 'instrument', name: 'steady', init() {
  let [key, events] = [0, []];
  return {
    midi: (event) => void events.push(event),
    render({ samples, frames }) {
      for (let i = 0; i < frames; i++) {
        for (; events[0]?.frame === i; events.shift()) {
          const [status, value] = events[0].data;
          if (status < 0xa0) key = status === 0x90 ? value : 0;
        }
        samples[0][i] = samples[1][i] = key / 128;
      }
    },
    get isRinging() { return key > 0; },
  };
} };`;
const FILES = {
  'steady.mjs': STEADY,
  'half.mid': midiFile([[0, 0x90, 64, 100]], RATE),
  'quarter.mid': midiFile([[0, 0x90, 32, 100]], RATE),
  'eighth.wav': wav(
    [0, 1].map(() => new Float32Array(RATE).fill(0.125)),
    RATE,
  ),
  'gains.lst': '#GAIN -20\nhalf.mid\nquarter.mid\n',
};
const FALLING = Math.cos(Math.PI / 8);
const RISING = Math.sin(Math.PI / 8);

async function expectLevels(names, crossfadeSeconds, seconds, levels) {
  const { samples, faults } = await rendered(FILES, names, (path) => ({
    instrument: path('steady.mjs'),
    sampleRate: RATE,
    crossfadeSeconds,
  }));
  expect(faults).toEqual([]);
  expect(samples[0].length / RATE).toBeCloseTo(seconds, 1);
  for (const [at, level] of levels) expect(samples[0][Math.round(at * RATE)]).toBeCloseTo(level, 3);
}

test("a playlist's gain applies to its MIDI entry alone", () =>
  expectLevels(['gains.lst'], 0, 2, [
    [0, 0.05],
    [0.9, 0.05],
    [1.1, 0.25],
  ]));

test('a MIDI track fades out under an audio track', () =>
  expectLevels(['half.mid', 'eighth.wav'], 0.4, 1.6, [
    [0.5, 0.5],
    [0.7, 0.5 * FALLING + 0.125 * RISING],
    [1.1, 0.125],
  ]));

test('a MIDI track fades in over an audio track', () =>
  expectLevels(['eighth.wav', 'half.mid'], 0.4, 1.6, [
    [0.5, 0.125],
    [0.7, 0.125 * FALLING + 0.5 * RISING],
    [1.1, 0.5],
  ]));

test('between MIDI tracks, the instrument changes song in the middle of the crossfade', () =>
  expectLevels(['half.mid', 'quarter.mid'], 0.4, 1.6, [
    [0.65, 0.5 * FALLING],
    [0.8, 0],
    [0.85, 0.25 * RISING],
    [1.1, 0.25],
  ]));
