import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { household } from '../support/daemon.js';
import { numbered, wav } from '../support/signals.js';
import { until } from '../support/sound-server.js';

const minute = wav(numbered(60 * 8000), 8000);
const NAMES = ['a.wav', 'b.wav', 'c.wav', 'd.wav', 'e.wav', 'f.wav'];
const files = Object.fromEntries(NAMES.map((name) => [name, minute]));
const DAEMON = ['daemon', '--output', 'null'];
const heard = ({ track }) => track;
const has = (file, text) => existsSync(file) && readFileSync(file, 'utf8').includes(text);

async function kill({ cli }) {
  cli.child.kill('SIGKILL');
  await cli.ended;
}

test.for(['a quit', 'a kill'])(
  'queue, position, chain and volume come back after %s',
  async (ending) => {
    const home = household(files);
    const first = await home.start(...DAEMON, ...NAMES);
    await first.statusWhen(({ queueLength, track }) => queueLength === 6 && track);
    for (const call of [
      ['pause'],
      ['next'],
      ['seek', [21.5]],
      ['chain.add', ['gain,db=-4']],
      ['repeat', ['all']],
      ['volume', [37]],
    ]) {
      await first.call(...call);
    }
    if (ending === 'a quit') await first.quit();
    else {
      await until(
        () =>
          has(home.stateFile('settings.json'), ': 37') &&
          has(home.stateFile('position.json'), '21.5'),
      );
      await kill(first);
    }
    const second = await home.start(...DAEMON);
    expect(await second.statusWhen(heard)).toMatchObject({
      ...{ state: 'paused', position: 21.5, index: 1, queueLength: 6, volume: 37, repeat: 'all' },
      chain: [{ id: 'gain', params: [{ value: -4 }] }],
    });
  },
);

test('flags last for one run, through a recovery too, unless the user then changes that setting', async () => {
  const home = household(files);
  const first = await home.start(
    ...DAEMON,
    'a.wav',
    '--volume',
    '20',
    '--repeat',
    'one',
    '-f',
    'gain',
  );
  await first.call('repeat', ['all']);
  await first.quit();
  const recovered = await home.start('daemon', '--recover');
  expect(await recovered.call('status')).toMatchObject({
    volume: 20,
    chain: [{ id: 'gain' }],
    output: { name: 'null' },
  });
  await recovered.quit();
  const second = await home.start(...DAEMON);
  expect(await second.call('status')).toMatchObject({ volume: 100, repeat: 'all', chain: [] });
  await second.call('open', { inputs: [], options: { volume: 5, filters: ['echo'] } });
  expect(await second.call('status')).toMatchObject({ volume: 5, chain: [{ id: 'echo' }] });
  await expect(second.call('open', { inputs: [], options: { bufferMs: 99 } })).rejects.toThrow(
    'cannot change',
  );
  await second.quit();
  expect(await (await home.start(...DAEMON)).call('status')).toMatchObject({
    volume: 100,
    chain: [],
  });
});

test('a chain from flags replaces the saved one only after "chain keep"', async () => {
  const home = household(files);
  const ids = async ({ call }) => (await call('chain.list')).map(({ id }) => id);
  const first = await home.start(...DAEMON);
  await first.call('chain.add', ['eq']);
  await first.call('open', { inputs: [], options: { filters: ['echo'] } });
  await first.call('chain.undo');
  await first.call('chain.add', ['reverb']);
  await first.call('open', { inputs: [], options: { filters: ['echo'] } });
  await first.call('chain.add', ['gain']);
  await first.quit();
  const recovered = await home.start('daemon', '--recover');
  expect(await ids(recovered)).toEqual(['echo', 'gain']);
  await recovered.call('chain.remove', ['echo']);
  expect((await recovered.call('status')).chainTemporary).toBe(true);
  await recovered.quit();
  const second = await home.start(...DAEMON);
  expect(await ids(second)).toEqual(['eq', 'reverb']);
  await second.quit();
  const third = await home.start(...DAEMON, '-f', 'gain');
  await third.call('chain.keep');
  expect((await third.call('status')).chainTemporary).toBe(false);
  await third.call('chain.add', ['echo']);
  await third.quit();
  expect(await ids(await home.start(...DAEMON))).toEqual(['gain', 'echo']);
});

test('a shuffled round goes on after a restart, without a repeat', async () => {
  const home = household(files);
  const played = [];
  const step = async ({ call, statusWhen }) => {
    await call('next');
    const { track } = await statusWhen(
      ({ track }) => track && basename(track.path) !== played.at(-1),
    );
    played.push(basename(track.path));
  };
  const first = await home.start(...DAEMON);
  await first.call('shuffle', [true]);
  await first.call('queue.add', { inputs: NAMES, cwd: home.cwd });
  for (let i = 0; i < 3; i++) await step(first);
  await first.quit();
  const second = await home.start(...DAEMON);
  for (let i = 0; i < 3; i++) await step(second);
  expect(played.toSorted()).toEqual(NAMES);
});

test('a mistyped name does not replace the saved queue, and with no inputs a player resumes it', async () => {
  const home = household(files);
  expect(await home.run('--no-ui')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('nothing to resume'),
  });
  const first = await home.start(...DAEMON, 'c.wav', '--start', '59.5');
  await first.call('pause');
  await first.statusWhen(heard);
  await first.quit();
  expect((await home.run('--output', 'null', 'typo.wav')).status).toBe(1);
  expect(await home.run('--output', 'null')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('c.wav'),
  });
});

test.for([
  ['settings.json', '{ "version": 1, "settings": { "volume": "loud" } }'],
  ['position.json', '\0\0\0\0'],
  ['queue.jsonl', '{"version":1,"count":2}\n{"path":"/a.flac"}\n'],
])('a damaged %s is set aside with a message', async ([name, damaged]) => {
  const home = household({ [`state/chainplay/${name}`]: damaged });
  const { stderr } = await (await home.start(...DAEMON)).quit();
  const aside = readdirSync(home.stateFile('')).find((file) => file.startsWith(`${name}.damaged-`));
  expect(stderr).toContain(`set aside as ${home.stateFile(aside)}`);
  expect(readFileSync(home.stateFile(aside), 'utf8')).toBe(damaged);
});

test('the state of a newer version is left as it is', async () => {
  const home = household({ 'state/chainplay/settings.json': '' });
  writeFileSync(home.stateFile('settings.json'), '{ "version": 2 }');
  const player = await home.start(...DAEMON);
  await player.call('volume', [1]);
  expect((await player.quit()).stderr).toContain('a newer chainplay wrote it');
  expect(readFileSync(home.stateFile('settings.json'), 'utf8')).toBe('{ "version": 2 }');
});

test('the files of format version 1 open whole', async () => {
  const home = household({ ...files, 'state/chainplay/queue.jsonl': '' });
  const path = `${home.cwd}/b.wav`;
  const chain = {
    enabled: false,
    filters: [{ plugin: 'gain', id: 'trim', bypassed: true, params: { db: -2 } }],
  };
  const settings = {
    volume: 9,
    shuffle: true,
    repeat: 'one',
    crossfadeSeconds: 2,
    replayGain: 'album',
    preampDb: 1,
    chain,
  };
  const lines = [
    { version: 1, count: 2 },
    { path: '/gone.flac', missing: true, turn: 1 },
    { path, title: 'B', start: 10, end: 40, turn: 0 },
  ];
  writeFileSync(
    home.stateFile('settings.json'),
    JSON.stringify({ version: 1, settings, run: { settings: {}, options: {} } }),
  );
  writeFileSync(
    home.stateFile('queue.jsonl'),
    lines.map((line) => `${JSON.stringify(line)}\n`).join(''),
  );
  writeFileSync(
    home.stateFile('position.json'),
    JSON.stringify({ version: 1, state: 'paused', index: 1, path, seconds: 3 }),
  );
  expect(await (await home.start(...DAEMON)).statusWhen(heard)).toMatchObject({
    ...{
      state: 'paused',
      position: 3,
      duration: 30,
      index: 1,
      queueLength: 2,
      track: { title: 'B' },
    },
    ...{ volume: 9, shuffle: true, repeat: 'one', crossfade: 2, replayGain: 'album', preamp: 1 },
    ...{ chainEnabled: false, chain: [{ id: 'trim', bypassed: true, params: [{ value: -2 }] }] },
  });
});

test('a change that could not be saved is saved once it can be, with no further command', async () => {
  const home = household({ ...files, state: 'a file in the way of the folder' });
  const { call, cli } = await home.start(...DAEMON);
  await call('volume', [37]);
  await until(() => cli.stderr.includes('cannot save'));
  rmSync(home.env.XDG_STATE_HOME);
  await until(() => has(home.stateFile('settings.json'), ': 37'));
});

test('an open with a wrong start changes nothing', async () => {
  const { call, statusWhen } = await household(files).start(...DAEMON, 'a.wav');
  await statusWhen(heard);
  const options = { startSeconds: 1e300, volume: 5 };
  await expect(call('open', { inputs: ['b.wav'], options })).rejects.toThrow('a time in seconds');
  expect((await call('queue.list')).entries.map(({ path }) => basename(path))).toEqual(['a.wav']);
  expect((await call('status')).volume).toBe(100);
});
