import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import ffmpeg from '../../decoders/ffmpeg.js';
import { openFileSource } from '../../src/system/file-source.js';
import { isRunning } from '../support/processes.js';
import { builds, open, readAll } from './decode.js';
import { album, file, music } from './fixtures.js';

const song = album(music(10 * 48000));

/** A stand-in for `program` that notes the process id of each run. */
function watched(program) {
  const path = file('ffmpeg', `#!/bin/sh\necho $$ >> "$0.pids"\nexec '${program}' "$@"\n`);
  chmodSync(path, 0o755);
  return { path, pids: () => readFileSync(`${path}.pids`, 'utf8').trim().split('\n').map(Number) };
}

/** A process in a group of its own that opens the song, and plays it out on SIGINT. */
async function startPlayer(program) {
  const built = (path) => JSON.stringify(new URL(`../../dist/${path}`, import.meta.url).href);
  const script = `
    import ffmpeg from ${built('decoders/ffmpeg.js')};
    import { openFileSource } from ${built('src/system/file-source.js')};
    const [path, program] = process.argv.slice(1);
    const source = await openFileSource(path);
    const track = await ffmpeg.init({ source, startSeconds: 0, host: { ffmpeg: () => program } });
    process.on('SIGINT', async () => {
      const block = [new Float32Array(4096), new Float32Array(4096)];
      let frames = 0;
      for (let count; (count = await track.read(block)); ) frames += count;
      await source.close();
      console.log(String(frames));
    });
    console.log('open');`;
  const options = ['--input-type=module', '-e', script, song.path('flac'), program];
  const player = spawn(process.execPath, options, { detached: true });
  await once(player.stdout, 'data');
  return player;
}

describe.each(builds)('with the %s ffmpeg', (_, program) => {
  async function start(type) {
    const { path, pids } = watched(program);
    const source = await openFileSource(song.path(type));
    const instance = await open(ffmpeg, source, { ffmpeg: path, startSeconds: 2.5 });
    return { instance, pids: pids(), close: () => instance.uninit().then(source.close) };
  }

  test.each(['flac', 'ogg'])('%s takes one process, which uninit ends', async (type) => {
    const { pids, close } = await start(type);
    expect(pids.map(isRunning)).toEqual([true]);
    await close();
    expect(pids.map(isRunning)).toEqual([false]);
  });

  test.each([
    ['flac', 'SIGKILL'],
    ['ogg', 'SIGTERM'],
  ])('in %s, %s is an error and not the end', async (type, signal) => {
    const { instance, pids, close } = await start(type);
    process.kill(pids[0], signal);
    expect((await readAll(instance)).error).toMatch(/ffmpeg was killed/);
    await close();
  });

  test("Ctrl-C in the player's terminal leaves ffmpeg alone", async () => {
    const player = await startPlayer(program);
    process.kill(-player.pid, 'SIGINT');
    const [output] = await Promise.race([once(player.stdout, 'data'), once(player, 'close')]);
    expect(Number(output)).toBe(song.frames);
  });

  test('ffmpeg does not outlive a killed player', async () => {
    const { path, pids } = watched(program);
    const player = await startPlayer(path);
    expect(isRunning(pids()[0])).toBe(true);
    player.kill('SIGKILL');
    await expect.poll(() => isRunning(pids()[0]), { timeout: 20_000 }).toBe(false);
  });
});
