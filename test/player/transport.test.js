import { firstValueFrom } from 'rxjs';
import { expect, test } from 'vitest';
import { sine, wav } from '../support/signals.js';
import { until } from '../support/sound-server.js';
import { counting, rig } from './rig.js';

const steady = (frames) => wav([0, 1].map(() => new Float32Array(frames).fill(0.5)));
const three = {
  'a.wav': counting(20_000),
  'b.wav': counting(20_000, 100_000),
  'c.wav': counting(20_000, 200_000),
};
const LATE = `export default { name: 'late', init({ next, format }) {
  const lines = Array.from({ length: format.channels }, () => Array(30000).fill(0));
  return { latency: 30000, reset() { for (const line of lines) line.fill(0); }, playSamples(block) {
    block.samples.forEach((channel, c) => { lines[c].push(...channel); channel.set(lines[c].splice(0, block.frames)); });
    return next.playSamples(block);
  } };
} };`;

test('a file is heard from its first frame to its last, and then the player stops', async (t) => {
  const { player, card, seen, start, playOut } = await rig(t, { 'a.wav': counting(50_001) });
  await start('a.wav');
  await playOut();
  await player.finished();
  expect(card.runs).toEqual([[0, 50_000]]);
  expect(seen.states).toEqual(['stopped', 'playing', 'stopped']);
  expect(card.host).toBeUndefined();
});

test('pause and resume lose and repeat nothing, and the position is that of the frame heard', async (t) => {
  const { player, card, start, playOut } = await rig(t, { 'a.wav': counting(50_000) });
  await start('a.wav');
  await card.play(22_050);
  player.pause();
  expect(card.tick()).toBe(0);
  expect(await firstValueFrom(player.position$)).toBeCloseTo(0.5, 6);
  expect(await firstValueFrom(player.state$)).toBe('paused');
  player.resume();
  await playOut();
  expect(card.runs).toEqual([[0, 49_999]]);
});

test('the position and the joins stay true behind a filter with a long latency', async (t) => {
  const { player, card, seen, start, playOut } = await rig(
    t,
    { ...three, 'late.js': LATE },
    (path) => ({ filters: [path('late.js')] }),
  );
  await start('a.wav', 'b.wav');
  await card.play(19_999);
  expect(player.position).toBeCloseTo(19_999 / 44_100, 6);
  expect(seen.tracks).toHaveLength(1);
  await card.play(1);
  await until(() => seen.tracks.length > 1, 'the tick after the join');
  expect(player.position).toBeCloseTo(0, 6);
  expect(seen.tracks).toHaveLength(2);
  await playOut();
  expect(card.runs).toEqual([
    [0, 19_999],
    [100_000, 119_999],
  ]);
});

test('a seek goes on from the exact frame, in the same track', async (t) => {
  const { player, card, seen, start, playOut } = await rig(t, { 'a.wav': counting(100_000) });
  await start('a.wav');
  await card.play(1000);
  player.seek(2);
  await card.play(500);
  player.seek(0.25);
  player.seek(1);
  await playOut();
  expect(card.runs).toEqual([
    [0, 999],
    [88_200, 88_699],
    [44_100, 99_999],
  ]);
  expect(seen.tracks).toHaveLength(1);
  expect(card.openCount).toBe(1);
});

test('a seek while paused stays paused, and shows where it is', async (t) => {
  const { player, card, start, playOut } = await rig(t, { 'a.wav': counting(50_000) });
  await start('a.wav');
  await card.play(100);
  player.pause();
  player.seek(1);
  expect(player.position).toBe(1);
  expect(card.tick()).toBe(0);
  player.resume();
  await playOut();
  expect(card.runs).toEqual([
    [0, 99],
    [44_100, 49_999],
  ]);
});

test('a seek back works when all of the track has gone to the device', async (t) => {
  const { player, card, start, playOut } = await rig(t, { 'a.wav': counting(10_000) });
  await start('a.wav');
  await card.play(9000);
  player.seek(0);
  await playOut();
  expect(card.runs).toEqual([
    [0, 8999],
    [0, 9999],
  ]);
});

test('a seek past the end goes on to the next track', async (t) => {
  const { player, card, seen, start, playOut } = await rig(t, three);
  await start('a.wav', 'b.wav');
  await card.play(10);
  player.seek(60);
  await playOut();
  expect(card.runs).toEqual([
    [0, 9],
    [100_000, 119_999],
  ]);
  expect(seen.faults).toEqual([]);
});

test('next and previous go by the track being heard, and add up', async (t) => {
  const { player, card, start, playOut } = await rig(t, three);
  await start('a.wav', 'b.wav', 'c.wav');
  await card.play(19_000);
  player.next();
  player.next();
  await card.play(10);
  player.previous();
  await card.play(10);
  player.next();
  player.next();
  await playOut();
  expect(card.runs).toEqual([
    [0, 18_999],
    [200_000, 200_009],
    [100_000, 100_009],
  ]);
});

test('stop closes the device, and play starts the same track over', async (t) => {
  const { player, card, start, playOut } = await rig(t, three);
  await start('a.wav', 'b.wav');
  await card.play(20_010);
  await until(() => player.position < 0.1);
  player.stop();
  await until(() => !card.host);
  player.play();
  await playOut();
  expect(card.runs.slice(1)).toEqual([
    [100_000, 100_009],
    [100_000, 119_999],
  ]);
});

test('the volume is cubic, glides to a new value, and is exact again at 100', async (t) => {
  const { player, card, start, playOut } = await rig(
    t,
    { 'a.wav': steady(40_000) },
    { volume: 50 },
  );
  await start('a.wav');
  await card.play(5000);
  player.setVolume(100);
  await playOut();
  const [left] = card.channels;
  expect([left[0], left.at(-1)]).toEqual([0.5 / 8, 0.5]);
  const steps = left.slice(1).map((value, i) => Math.abs(value - left[i]));
  expect(Math.max(...steps)).toBeLessThan(0.001);
  expect(() => player.setVolume(101)).toThrow('0 to 100');
});

test('a lost device pauses, is retried, and goes on from the last frame heard', async (t) => {
  const { player, card, seen, start, playOut } = await rig(t, { 'a.wav': counting(50_000) });
  await start('a.wav');
  await card.play(12_345);
  expect(player.position).toBeCloseTo(12_345 / 44_100, 6);
  card.unplug();
  await until(() => card.openCount === 3);
  expect(seen.states.at(-1)).toBe('paused');
  card.isPlugged = true;
  await playOut();
  expect(card.runs).toEqual([[0, 49_999]]);
  expect(seen.faults).toMatchObject([{ kind: 'output', subject: 'card' }]);
});

test('an output that never opens, or never plays, ends the run with its reason', async (t) => {
  const first = await rig(t, three);
  first.card.isPlugged = false;
  await first.start('a.wav');
  await expect(first.player.finished()).rejects.toThrow(/card: .*unplugged/);

  const deaf = `export default { kind: 'output', name: 'deaf', init: () => ({ playSamples: () => 0 }) };`;
  const second = await rig(t, { ...three, 'deaf.js': deaf }, (path) => ({
    output: path('deaf.js'),
  }));
  await second.start('a.wav');
  await expect(second.player.finished()).rejects.toThrow('deaf: playSamples returned 0');
});

test('a device that refuses the format gets the same pitch and length in its own', async (t) => {
  const { card, start, playOut } = await rig(t, {
    'a.wav': wav([sine(22_050, 1000, 22_050)], 22_050, 32),
  });
  card.format = { sampleRate: 48_000, channels: 2 };
  await start('a.wav');
  await playOut();
  const expected = sine(48_000, 1000, 48_000);
  for (const channel of card.channels) {
    expect(channel).toHaveLength(48_000);
    const errors = channel
      .slice(1000, -1000)
      .map((value, i) => Math.abs(value - expected[i + 1000]));
    expect(Math.max(...errors)).toBeLessThan(1e-5);
  }
});

test('the buffer grows after an underrun', async (t) => {
  const { card, start } = await rig(t, { 'a.wav': counting(900_000) });
  await start('a.wav');
  await card.play(10);
  await until(() => {
    card.host.underrun();
    return card.capacity > 8820;
  });
  expect(card.capacity).toBe(13_230);
});

test('a track in another format reopens the device, after the last frame of the one before', async (t) => {
  const files = { 'a.wav': counting(20_000), 'b.wav': counting(20_000, 20_000, 48_000) };
  const { card, start, playOut } = await rig(t, files);
  await start('a.wav', 'b.wav');
  await playOut();
  expect(card.sessions.map(({ format }) => format.sampleRate)).toEqual([44_100, 48_000]);
  expect(card.runs).toEqual([[0, 39_999]]);
});

test('bad files are named and skipped, and a list of only those ends even on repeat', async (t) => {
  const files = { 'empty.flac': '', 'text.mp3': 'no music here', 'none.wav': counting(0) };
  const { seen, path, start, playOut } = await rig(t, files, { repeat: 'all', shuffle: true });
  const names = ['gone.wav', ...Object.keys(files)];
  await start(...names);
  await playOut();
  expect(seen.faults.map(({ subject }) => subject).sort()).toEqual(names.map(path).sort());
});

test('a plugin is loaded behind a deep buffer, which then drains with no frame lost', async (t) => {
  const probe = `export default { name: 'probe', init({ next }) {
    globalThis.card.capacityAtInit = globalThis.card.capacity;
    return { playSamples: (block) => next.playSamples(block) };
  } };`;
  const files = { 'a.wav': counting(44100), 'probe.mjs': probe };
  const { player, card, path, start, playOut } = await rig(t, files, { bufferMs: 20 });
  await start('a.wav');
  await card.play(1000);
  await player.chain.add(path('probe.mjs'));
  expect(card.capacityAtInit).toBe(44100 / 4);
  await until(() => card.capacity === 44100 / 50, 'the short buffer');
  await playOut();
  expect(card.runs).toEqual([[0, 44099]]);
});

test('a player that is often late deepens its buffer before any underrun', async (t) => {
  const { player, card, start } = await rig(
    t,
    { 'a.wav': counting(441_000) },
    { bufferMs: undefined },
  );
  await start('a.wav');
  await card.play(100);
  await until(() => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 70);
    return card.capacity >= 0.15 * 44100;
  }, 'a deeper buffer');
  expect(player.parts.outputBuffer.underruns).toBe(0);
});
