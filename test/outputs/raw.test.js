import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import plugin from '../../outputs/raw.ts';
import { scratch } from '../support/scratch.js';
import { deinterleave, frameNumbers, numbered, runs } from '../support/signals.js';

const DEFAULTS = Object.fromEntries(
  Object.entries(plugin.params).map(([id, param]) => [id, param.default]),
);

beforeEach(() => vi.useFakeTimers({ toFake: ['performance', 'setInterval', 'clearInterval'] }));
afterEach(() => vi.useRealTimers());

async function open(params) {
  const host = { log: { info: vi.fn() }, wake() {}, underrun: vi.fn() };
  const output = await plugin.init({
    bufferSeconds: 0.1,
    params: { ...DEFAULTS, ...params },
    host,
  });
  onTestFinished(() => output.uninit());
  let given = 0;
  /** Feeds numbered frames for `ms`, as the player would, and returns how many it has taken in all. */
  function feed(ms, each = () => {}) {
    for (let at = 0; at < ms; at += 10) {
      vi.advanceTimersByTime(10);
      const frames = output.room();
      if (frames > 0) given += output.playSamples({ samples: numbered(frames, given), frames });
      each();
    }
    return given;
  }
  return { output, host, feed };
}

function fifo(path = join(scratch(), 'fifo')) {
  execFileSync('mkfifo', [path]);
  return path;
}

function reader(path) {
  const fd = fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  const parts = [];
  return {
    close: () => fs.closeSync(fd),
    bytes: () => Buffer.concat(parts),
    runs: () => runs(frameNumbers(deinterleave(Buffer.concat(parts), 2, 16))),
    read(most = 1 << 17) {
      const bytes = Buffer.alloc(most);
      try {
        parts.push(bytes.subarray(0, fs.readSync(fd, bytes)));
      } catch (error) {
        if (error.code !== 'EAGAIN') throw error;
      }
    },
  };
}

test.each([
  ['16', '0040 00c0'],
  ['24', '000040 0000c0'],
  ['24in32', '00004000 0000c0ff'],
  ['32', '00000040 000000c0'],
  ['32f', '0000003f 000000bf'],
])('bits=%s stores 0.5 and -0.5 as %s', async (bits, hex) => {
  const path = join(scratch(), 'out');
  const { output } = await open({ path, bits });
  output.playSamples({ samples: [Float32Array.of(0.5), Float32Array.of(-0.5)], frames: 1 });
  await output.drain();
  expect(fs.readFileSync(path, 'hex')).toBe(hex.replace(' ', ''));
});

test('a reader is kept one buffer ahead of the clock, however many seeks there are', async () => {
  const path = fifo();
  const listener = reader(path);
  const { output, host, feed } = await open({ path });
  let given = 0;
  for (let seek = 0; seek < 20; seek++) {
    output.flush();
    given = feed(100, listener.read);
  }
  expect(Math.abs(given - (1.99 + 0.1) * 44100)).toBeLessThanOrEqual(1);
  expect(listener.runs()).toEqual([[0, given - 1]]);
  expect(output.delay()).toBe(4410);
  expect(host.underrun).not.toHaveBeenCalled();
});

test('late audio counts as an underrun, but a pause does not', async () => {
  const { output, host, feed } = await open({ path: '/dev/null' });
  feed(50);
  output.pause();
  vi.advanceTimersByTime(500);
  expect(output.room()).toBe(4410);
  feed(50);
  expect(host.underrun).not.toHaveBeenCalled();
  vi.advanceTimersByTime(500);
  feed(50);
  expect(host.underrun).toHaveBeenCalledOnce();
});

test('a reader that stalls holds the music, and misses nothing', async () => {
  const path = fifo();
  const listener = reader(path);
  const { host, feed } = await open({ path });
  expect(feed(2000)).toBe(feed(1000));
  const given = feed(500, listener.read);
  expect(listener.runs()).toEqual([[0, given - 1]]);
  expect(host.underrun).not.toHaveBeenCalled();
});

test('a full pipe holds whole frames of any size', async () => {
  const path = fifo();
  const listener = reader(path);
  const { feed } = await open({ path, bits: '24' });
  feed(1000);
  listener.read();
  expect(listener.bytes().length).toBeGreaterThan(0);
  expect(listener.bytes().length % 6).toBe(0);
});

test.each(['playing', 'paused'])(
  'after a reader leaves in the middle of a frame while %s, the next starts on one',
  async (state) => {
    const path = fifo();
    const { output, host, feed } = await open({ path });
    const unheard = feed(2500);
    expect(unheard).toBeGreaterThan(44100);
    const first = reader(path);
    feed(200);
    first.read(1001);
    if (state === 'paused') output.pause();
    first.close();
    if (state === 'paused') vi.advanceTimersByTime(200);
    else feed(200);
    const second = reader(path);
    const given = feed(500, second.read);
    expect(second.runs()).toEqual([[expect.toSatisfy((from) => from > unheard), given - 1]]);
    expect(host.log.info).toHaveBeenCalledTimes(state === 'paused' ? 2 : 4);
  },
);

test('a reader that comes a moment late, and would leave with no writer, misses nothing', async () => {
  const path = fifo();
  const { feed } = await open({ path });
  feed(500);
  const fd = fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  expect(() => fs.readSync(fd, Buffer.alloc(4))).toThrow('EAGAIN');
  const listener = reader(path);
  const given = feed(200, listener.read);
  expect(listener.runs()).toEqual([[0, given - 1]]);
});

test('a FIFO that is removed and made again is found', async () => {
  const path = fifo();
  const { feed } = await open({ path });
  fs.rmSync(path);
  feed(200);
  const listener = reader(fifo(path));
  const given = feed(200, listener.read);
  expect(listener.runs()).toEqual([[0, given - 1]]);
});

test('pace=reader waits for a FIFO and its reader, then goes at its speed', async () => {
  const path = join(scratch(), 'later');
  const { feed } = await open({ path, pace: 'reader', fifo: true });
  expect(feed(1000)).toBe(4410);
  expect(fs.existsSync(path)).toBe(false);
  const listener = reader(fifo(path));
  const given = feed(300, listener.read);
  expect(given).toBeGreaterThan(44100);
  expect(listener.runs()).toEqual([[0, given - 1]]);
});

test('a file is replaced only when forced, and goes on after a stop', async () => {
  const path = join(scratch({ song: 'precious' }), 'song');
  await expect(open({ path })).rejects.toThrow(`${path}: it already exists; force=on`);
  await expect(open({ path, fifo: true })).rejects.toThrow('it is not a FIFO');
  expect(fs.readFileSync(path, 'utf8')).toBe('precious');
  for (const frames of [4410, 8820]) {
    const { output, feed } = await open({ path, force: true });
    feed(10);
    await output.uninit();
    expect(fs.statSync(path).size).toBe(4 * frames);
  }
});
