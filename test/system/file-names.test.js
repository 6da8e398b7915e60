import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { writePlaylist } from '../../dist/src/playlist/write.js';
import { bytesOfName, nameOfBytes } from '../../dist/src/system/file-names.js';
import { expand, wav } from '../playlist/expand.js';
import { BIN } from '../support/cli.js';
import { household } from '../support/daemon.js';
import { needs, skipUnless } from '../support/needs.js';

const latin1 = (text) => Buffer.from(text, 'latin1');

/** Makes `Bj\xf6rk/caf\xe8.wav` and `Bj\xf6rk/caf\xe9.wav`, whose names Node reads as the same. */
function oldDisk(context) {
  skipUnless(context, process.platform === 'linux', 'only Linux allows any bytes in a name');
  const home = household();
  const onDisk = (name) => Buffer.concat([Buffer.from(home.cwd), latin1(`/Bj\xf6rk/${name}`)]);
  mkdirSync(onDisk(''));
  writeFileSync(onDisk('caf\xe8.wav'), wav(1));
  writeFileSync(onDisk('caf\xe9.wav'), wav(2));
  const folder = `${home.cwd}/Bj\udcf6rk`;
  return { home, onDisk, folder, paths: [`${folder}/caf\udce8.wav`, `${folder}/caf\udce9.wav`] };
}

test('any bytes survive as a name, also in JSON, and UTF-8 stays as it is', () => {
  const pieces = ['41', 'c3a9', 'e9', 'c3', 'f09f9280', 'f09f', 'edb280', 'efbfbd', 'c080', 'ff'];
  for (const hex of pieces.flatMap((a) => pieces.map((b) => a + b))) {
    const json = Buffer.from(JSON.stringify(nameOfBytes(Buffer.from(hex, 'hex'))));
    expect(bytesOfName(JSON.parse(json)).toString('hex')).toBe(hex);
  }
  expect(nameOfBytes(Buffer.concat([Buffer.from('é💀'), latin1('é')]))).toBe('é💀\udce9');
});

test('such names are found in a folder, in an old playlist, and in saved ones', async (context) => {
  const { home, onDisk, folder, paths } = oldDisk(context);
  const { entries, problems } = await expand(home.cwd);
  expect([entries, problems]).toEqual([paths.map((path) => ({ path })), []]);
  writeFileSync(onDisk('old.m3u'), latin1('caf\xe8.wav\ncaf\xe9.wav\n'));
  expect((await expand(`${folder}/old.m3u`)).entries).toEqual(entries);
  for (const list of [`${folder}/\udce9.m3u8`, `${home.cwd}/a.pls`, `${home.cwd}/a.xspf`]) {
    await writePlaylist(list, entries);
    expect((await expand(list)).entries).toEqual(entries);
  }
});

test('such a name plays from a shell in such a folder, also through ffmpeg', (context) => {
  needs(context, 'ffmpeg');
  const { home } = oldDisk(context);
  const script = `cd Bj*; wv=$(printf '\\351.wv'); ffmpeg -v error -i "$(printf 'caf\\351.wav')" "$wv"
    "$0" "$1" render caf* "$wv" -o -`;
  const options = { cwd: home.cwd, maxBuffer: 2 ** 24 };
  const bytes = execFileSync('sh', ['-c', script, process.execPath, BIN], options);
  expect(bytes.length).toBe((1 + 2 + 2) * 44100 * 8);
});

test('such names outlast a restart in the queue and the library', async (context) => {
  const { home, paths } = oldDisk(context);
  Object.assign(home.env, { XDG_CACHE_HOME: `${home.cwd}/cache`, XDG_CONFIG_HOME: home.cwd });
  mkdirSync(`${home.cwd}/chainplay`);
  writeFileSync(`${home.cwd}/chainplay/config.toml`, `[library]\nfolders = ["${home.cwd}"]\n`);
  for (const round of ['scanned', 'cached']) {
    const found = JSON.parse((await home.run('find', 'caf', '--json')).stdout);
    expect(found.map(({ path, duration }) => [path, duration]).sort(), round).toEqual([
      [paths[0], 1],
      [paths[1], 2],
    ]);
  }
  for (const inputs of [[home.cwd], []]) {
    const player = await home.start('daemon', '--output', 'null', ...inputs);
    const queued = async () => (await player.call('queue.list')).entries.length;
    await expect.poll(queued, { timeout: 20_000 }).toBe(2);
    await player.quit();
    const saved = readFileSync(home.stateFile('queue.jsonl'), 'utf8').trim().split('\n').slice(1);
    expect(saved.map((line) => JSON.parse(line))).toMatchObject(paths.map((path) => ({ path })));
  }
});
