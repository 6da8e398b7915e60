import { beforeEach, expect, test } from 'vitest';
import { needs } from '../../support/needs.js';
import { open, read, until } from '../rig.js';
import { adtsFrames, decoded, difference, host, playlist } from './streams.js';

beforeEach((context) => needs(context, 'ffmpeg'));

/** Each reload gets the next window, `[first, last]`. The listed durations keep the waits short. */
async function station(windows, { ends = true, files } = {}) {
  const frames = adtsFrames();
  const segments = Array.from({ length: 14 }, (_, i) =>
    Buffer.concat(frames.slice(10 * i, 10 * i + 10)),
  );
  let reloads = 0;
  const next = (response) => {
    const window = windows[Math.min(reloads++, windows.length - 1)];
    if (!window) return response.writeHead(503).end();
    const [first, last] = window;
    const names = Array.from({ length: last - first + 1 }, (_, i) => `${first + i}`);
    const end = ends && reloads >= windows.length ? ['#EXT-X-ENDLIST'] : [];
    return playlist([`#EXT-X-MEDIA-SEQUENCE:${first}`, ...names, ...end], 0.125);
  };
  const server = await host({ ...segments, 'a.m3u8': next, ...files });
  return { ...server, sound: (numbers) => decoded(...numbers.map((i) => segments[i])) };
}

// biome-ignore format: Each case is one line.
test.for([
  ['starts three segments from the end', [[0, 4], [1, 5], [1, 5], [3, 7]], [2, 3, 4, 5, 6, 7]],
  ['outlasts a stale playlist and a failing server', [[1, 3], [0, 2], null, null, [3, 5]], [1, 2, 3, 4, 5]],
  ['rejoins a broadcast that has moved on', [[0, 2], [8, 12]], [0, 1, 2, 10, 11, 12]],
  ['follows a station that counts from zero again', [[9, 11], [0, 2]], [9, 10, 11, 0, 1, 2]],
])('live HLS %s', async ([, windows, expected]) => {
  const server = await station(windows);
  const track = await open(server.list);
  expect([track.isLive, track.duration]).toEqual([true, undefined]);
  expect(difference((await read(track))[0], server.sound(expected))).toBe(0);
});

test('a lost segment of a broadcast is passed over with a note', async () => {
  const server = await station(
    [
      [0, 2],
      [1, 4],
    ],
    { files: { 3: undefined } },
  );
  const track = await open(server.list);
  expect(difference((await read(track))[0], server.sound([0, 1, 2, 4]))).toBe(0);
  expect(track.lines.join()).toContain('404 Not Found; skipping a segment');
});

test('a station that adds nothing is given up', async () => {
  const server = await station([[0, 4]], { ends: false });
  const playing = open(server.list, { radioGiveUpMs: 100 }).then(read);
  await expect(playing).rejects.toThrow('adds no segments to its playlist; gave up');
});

test('closing ends a read that waits for the next segment', async () => {
  const server = await station(
    [
      [0, 2],
      [0, 13],
    ],
    { ends: false },
  );
  const track = await open(server.list);
  const reading = read(track);
  await until(() => expect(server.asked()).toContain('13'));
  await track.close();
  await reading;
  await until(() => expect(server.sockets.size).toBe(0));
});

test('a broadcast does not wait for a segment that is never answered', async () => {
  const server = await station(
    [
      [0, 2],
      [1, 4],
    ],
    { files: { 3: () => {} } },
  );
  const track = await open(server.list, { rangeStallMs: 1500, answerMs: 1e6 });
  expect(difference((await read(track))[0], server.sound([0, 1, 2, 4]))).toBe(0);
  expect(server.asked().filter((name) => name === '3')).toHaveLength(1);
});
