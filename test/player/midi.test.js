import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { household } from '../support/daemon.js';
import { maxDifference, rms, wav } from '../support/signals.js';
import { until } from '../support/sound-server.js';
import { counting, rendered, rig } from './rig.js';

const RATE = 44100;

/** Reads `{ frames, events: [[frame, ...bytes]] }`. */
const DECODER = `import { readFileSync } from 'node:fs';
export default {
  kind: 'decoder',
  name: 'notes',
  probe: ({ head }) => Number(head[0] === 123),
  init({ source, startSeconds }) {
    const { frames, events } = JSON.parse(readFileSync(source.path, 'utf8'));
    let left = frames - Math.round(startSeconds * ${RATE});
    const timed = events.map(([frame, ...data]) => ({ seconds: frame / ${RATE}, data }));
    return {
      format: { sampleRate: ${RATE}, channels: 2 },
      duration: frames / ${RATE},
      score: { events: timed, tempos: [] },
      read(into) {
        const count = Math.min(left, into[0].length);
        left -= count;
        return count;
      },
    };
  },
};`;
/** Its left channel is the key that is down, and its right one the program, both over 128. */
const SPELLER = `export default {
  kind: 'instrument',
  name: 'speller',
  init() {
    let [key, program, events] = [0, 0, []];
    return {
      midi: (event) => void events.push(event),
      render({ samples, frames }) {
        for (let i = 0; i < frames; i++) {
          for (; events[0]?.frame === i; events.shift()) {
            const [status, value] = events[0].data;
            if (status === 0xc0) program = value;
            else if (status < 0xa0) key = status === 0x90 ? value : 0;
          }
          samples[0][i] = key / 128;
          samples[1][i] = key && program / 128;
        }
      },
      get isRinging() { return key > 0; },
      reset() { [key, program, events] = [0, 0, []]; },
    };
  },
};`;
const song = (frames, ...events) => JSON.stringify({ frames, events });
const FILES = {
  'notes.mjs': DECODER,
  'speller.mjs': SPELLER,
  'one.song': song(20_000, [0, 0xc0, 5], [1000, 0x90, 60, 99], [15_000, 0x90, 60, 0]),
  'two.song': song(3000, [0, 0x90, 62, 99]),
};
const withDecoder = (path) => ({ decoders: [path('notes.mjs')] });
const withSpeller = (path) => ({ ...withDecoder(path), instrument: path('speller.mjs') });

/** `[frame, key, program]` at each change. */
function spelled([left, right]) {
  const changes = [];
  for (let i = 0; i < left.length; i++) {
    if (left[i] !== (left[i - 1] ?? 0)) changes.push([i, left[i] * 128, right[i] * 128]);
  }
  return changes;
}

test('songs join on their frame', async () => {
  const { samples, faults } = await rendered(FILES, ['one.song', 'two.song'], withSpeller);
  expect(faults).toEqual([]);
  expect(spelled(samples)).toEqual([
    [1000, 60, 5],
    [15_000, 0, 0],
    [20_000, 62, 0],
    [23_000, 0, 0],
  ]);
});

test('events keep their time at another rate', async () => {
  const options = (path) => ({ ...withSpeller(path), sampleRate: 96_000 });
  const { samples } = await rendered(FILES, ['one.song'], options);
  expect(spelled(samples).map(([frame]) => frame)).toEqual([2177, 32_653]);
});

test('a seek restores the program and the key that is down, and leaves none hanging', async (context) => {
  const { player, card, start, playOut } = await rig(context, FILES, withSpeller);
  await start('one.song');
  await card.play(2000);
  player.seek(16_000 / RATE);
  await card.play(1000);
  player.seek(10_000 / RATE);
  await playOut();
  expect(spelled(card.channels)).toEqual([
    [1000, 60, 5],
    [2000, 0, 0],
    [3000, 60, 5],
    [8000, 0, 0],
  ]);
});

test('the default instrument comes in after audio, leaves that exact, and blunts no note', async () => {
  const files = { ...FILES, 'a.wav': counting(500) };
  const [audio, alone, both] = await Promise.all(
    [['a.wav'], ['two.song'], ['a.wav', 'two.song']].map(async (names) => {
      return (await rendered(files, names, withDecoder)).samples[0];
    }),
  );
  expect(rms(alone.subarray(0, 3000))).toBeGreaterThan(0.01);
  expect(alone.length).toBeGreaterThan(3000);
  expect(both.subarray(0, 500)).toEqual(audio);
  expect(maxDifference(both.subarray(500, 3500), alone.subarray(0, 3000))).toBeLessThan(0.02);
});

test('the default instrument is saved only once changed, and gives way to another', async (context) => {
  const files = { ...FILES, 'one.song': song(10 * RATE, [0, 0xc0, 5], [1000, 0x90, 60, 99]) };
  const { player, card, start, path } = await rig(context, files, withDecoder);
  const ids = () => player.chain.list().map(({ id }) => id);
  const saved = async () =>
    JSON.parse(readFileSync(await player.chain.savePreset(path('p.json')))).filters.map(
      ({ id }) => id,
    );
  await player.chain.add('gain');
  await start('one.song');
  await card.play(2000);
  expect([ids(), await saved()]).toEqual([['synth', 'gain'], ['gain']]);
  await player.chain.add(path('speller.mjs'));
  expect(ids()).toEqual(['speller', 'gain']);
  await card.play(card.queued.length + 4000);
  expect(card.channels.map((channel) => channel.at(-1) * 128)).toEqual([60, 5]);
  await player.chain.remove('speller');
  const [{ params }] = player.chain.list();
  await player.chain.setParams('synth', { [params[0].id]: params[0].value });
  expect(await saved()).toEqual(['synth', 'gain']);
});

test('a filter is refused as the instrument', async () => {
  await expect(rendered(FILES, ['one.song'], { instrument: 'gain' })).rejects.toThrow(
    'gain is a filter, not an instrument',
  );
});

test('a live note sounds while stopped, and one played in a pause is dropped', async (context) => {
  const files = { ...FILES, 'quiet.wav': wav([new Float32Array(RATE), new Float32Array(RATE)]) };
  const { player, card, seen, start, playOut } = await rig(context, files, withSpeller);
  await player.sendMidi([0xc0, 7]);
  await player.sendMidi([0x90, 64, 99]);
  await card.play(100);
  expect(spelled(card.channels)).toEqual([[0, 64, 7]]);
  expect(seen.states).toEqual(['stopped']);
  await start('quiet.wav');
  player.pause();
  await player.sendMidi([0x90, 65, 99]);
  player.resume();
  await playOut();
  expect(spelled(card.channels).slice(1)).toEqual([[100, 0, 0]]);
  await expect(player.sendMidi([0x90, 300, 1])).rejects.toThrow('is not a MIDI message');
});

test('notes come from ctl midi, and from one writer to a FIFO after another', async () => {
  const logger = `export default { name: 'ear', init: ({ next, host }) => ({
    midi: ({ data }) => void host.log.info(data.join(' ')),
    playSamples: (block) => next.playSamples(block),
  }) };`;
  const home = household({ 'ear.mjs': logger });
  const fifo = join(home.cwd, 'keys');
  execFileSync('mkfifo', [fifo]);
  const flags = ['--no-ui', '--output', 'null', '-f', 'ear.mjs'];
  const player = await home.start(...flags, '--midi-in', 'keys');
  await player.call('status');
  const heard = (text) => until(() => player.cli.stderr.includes(`ear: ${text}`), text);
  appendFileSync(fifo, Buffer.from([0x90, 60, 100, 62]));
  await heard('144 60 100');
  appendFileSync(fifo, Buffer.from([0]));
  await heard('128 62 64');
  expect((await home.run('ctl', 'midi', 'cc/3', '7', '90')).status).toBe(0);
  await heard('178 7 90');
  expect((await home.run('ctl', 'midi', '90', '3c')).status).toBe(2);
  expect((await player.quit()).status).toBe(0);
  const { status, stderr } = await home.run(...flags, '--midi-in', 'ear.mjs');
  expect(stderr).toContain('ear.mjs: it is not a raw MIDI device or a FIFO');
  expect(status).toBe(2);
});

test('a live note sounds when it comes just as the last ones are stopped', async (context) => {
  const { player, card } = await rig(context, FILES, withSpeller);
  await player.sendMidi([0x90, 64, 99]);
  await card.play(100);
  player.stop();
  await player.sendMidi([0x90, 65, 99]);
  await card.play(100);
  expect(spelled(card.channels).at(-1)[1]).toBe(65);
});
