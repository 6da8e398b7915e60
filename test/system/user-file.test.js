import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { writePreset } from '../../dist/src/chain-editor/preset.js';
import { dataFolder } from '../../dist/src/system/folders.js';
import { temporaryName } from '../../dist/src/system/temporary-files.js';
import { writeUserFile } from '../../dist/src/system/user-file.js';
import { scratch } from '../support/scratch.js';

const read = (path) => fs.readFileSync(path, 'utf8');

test('a file is replaced only when forced, and never when it is an input by another name', async () => {
  const folder = scratch({ a: 'old' });
  const [path, alias] = [join(folder, 'a'), join(folder, 'alias')];
  fs.linkSync(path, alias);
  await expect(writeUserFile(path, 'new')).rejects.toThrow('--force replaces it');
  await expect(writeUserFile(path, 'new', { force: true, inputs: () => [alias] })).rejects.toThrow(
    'one of the inputs',
  );
  expect(read(path)).toBe('old');
  await writeUserFile(path, 'new', { force: true });
  expect(read(path)).toBe('new');
});

test('a file that appears during the write is kept', async () => {
  const folder = scratch();
  const path = join(folder, 'a');
  async function* content() {
    fs.writeFileSync(path, 'theirs');
    yield 'ours';
  }
  await expect(writeUserFile(path, content())).rejects.toThrow('already exists');
  expect([read(path), fs.readdirSync(folder)]).toEqual(['theirs', ['a']]);
});

test('a folder and a link to a missing file are refused', async () => {
  const folder = scratch();
  fs.symlinkSync('away/list', join(folder, 'link'));
  await expect(writeUserFile(folder, '', { force: true })).rejects.toThrow('it is a folder');
  await expect(writeUserFile(join(folder, 'link'), '', { force: true })).rejects.toThrow('missing');
});

test.for([
  ['song.flac', 'fLaC\0\0\0"', 'not a preset'],
  ['package.json', '{ "version": "1.0.0" }', 'not a preset'],
  ['later.json', '{ "version": 2, "filters": [] }', 'newer chainplay'],
])('saving a preset leaves %s alone', async ([name, content, reason]) => {
  const folder = scratch({ [name]: content });
  await expect(writePreset(`./${name}`, [], folder)).rejects.toThrow(reason);
  expect(read(join(folder, name))).toBe(content);
});

test('saving a preset replaces a preset', async () => {
  const folder = scratch({ 'p.json': '{ "version": 1, "filters": [] }' });
  expect(read(await writePreset('p.json', [{ plugin: 'gain' }], folder))).toContain('gain');
});

test("XDG folders are made private, and the user's other folders are not", async ({
  onTestFinished,
}) => {
  const folder = scratch();
  vi.stubEnv('XDG_DATA_HOME', join(folder, 'share'));
  onTestFinished(() => vi.unstubAllEnvs());
  await writeUserFile(join(dataFolder(), 'lists/a'), '');
  await writeUserFile(join(folder, 'lists/a'), '');
  fs.mkdirSync(join(folder, 'usual'));
  const modeOf = (name) => fs.statSync(join(folder, name)).mode & 0o777;
  expect(['share', 'share/chainplay', 'share/chainplay/lists', 'lists'].map(modeOf)).toEqual([
    ...[0o700, 0o700, 0o700],
    modeOf('usual'),
  ]);
});

test('a write removes the temporary files of dead writers, and no others', async () => {
  const { pid } = spawnSync(process.execPath, ['-v']);
  const kept = [temporaryName(), `.chainplay-${pid}-x@elsewhere.tmp`, '.chainplay-new.part'];
  const old = ['.chainplay-old.part', '.chainplay-notes'];
  const dead = [temporaryName().replace(process.pid, pid), `.chainplay-${pid}-0.tmp`];
  const folder = scratch(Object.fromEntries([...kept, ...old, ...dead].map((name) => [name, ''])));
  for (const name of old) fs.utimesSync(join(folder, name), 1e9, 1e9);
  await writeUserFile(join(folder, 'a'), '');
  expect(fs.readdirSync(folder).sort()).toEqual([...kept, '.chainplay-notes', 'a'].sort());
});
