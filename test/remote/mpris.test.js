import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { serveRaw, withBlocks } from '../net/rig.js';
import { startCli } from '../support/cli.js';
import { household } from '../support/daemon.js';
import { skipUnless } from '../support/needs.js';
import { numbered, wav } from '../support/signals.js';
import { until } from '../support/sound-server.js';
import { desktop, PLAYER, ROOT } from './mpris-rig.js';

const SONG = wav([new Float32Array(120 * 8000)], 8000);
const FILES = { 'a b/CD 1/one.wav': SONG, 'a b/Folder.JPG': 'picture', 'two.wav': SONG };
const BOTH = ['a b/CD 1/one.wav', 'two.wav'];
const PROPERTIES = 'org.freedesktop.DBus.Properties';

test('playerctl shows the track and works the transport', async (context) => {
  const { play, playerctl, shows, cwd } = await desktop(context, FILES);
  const player = await play(...BOTH);
  const format = '{{status}}|{{title}}|{{mpris:length}}|{{xesam:url}}|{{mpris:artUrl}}';
  await shows('metadata', '-f', format).toBe(
    `Playing|one|120000000|file://${cwd}/a%20b/CD%201/one.wav|file://${cwd}/a%20b/Folder.JPG`,
  );
  await playerctl('play-pause');
  await playerctl('position', '30');
  await playerctl('position', '5-');
  expect(await player.call('status')).toMatchObject({ state: 'paused', position: 25 });
  expect(await playerctl('position')).toBe('25.000000');
  await playerctl('position', '500+');
  await shows('metadata', '-f', format).toBe(`Paused|two|120000000|file://${cwd}/two.wav|`);
  await playerctl('previous');
  await shows('metadata', 'title').toBe('one');
  await playerctl('next');
  await playerctl('stop');
  await shows('metadata', '-f', '{{status}} {{title}}').toBe('Stopped two');
  await playerctl('play');
  await player.statusWhen(({ state, index }) => state === 'playing' && index === 1);
});

test('settings made over the bus are saved, and Quit ends the player', async (context) => {
  const { play, playerctl, send, start } = await desktop(context, FILES);
  const player = await play();
  await playerctl('volume', '0.57');
  await playerctl('loop', 'Track');
  await playerctl('shuffle', 'On');
  expect(await send(`${ROOT}.Quit`)).toMatch(/^method return/);
  expect(await player.cli.ended).toMatchObject({ status: 0, stderr: '' });
  const again = await start('daemon', '--output', 'null');
  expect(await again.call('status')).toMatchObject({ volume: 57, repeat: 'one', shuffle: true });
});

test('changes are signalled once, and a jump is too', async (context) => {
  const { play, monitor } = await desktop(context, FILES);
  const player = await play('two.wav');
  const signals = await monitor();
  await player.call('volume', { percent: 25 });
  await until(() => signals().includes('"Volume" variant double 0.25'));
  await player.call('repeat', { mode: 'one' });
  await player.call('seek', { seconds: 119.75 });
  await until(() => signals().includes('member=Seeked int64 119750000'));
  await until(() => signals().split('member=Seeked').length === 3, 'the track to start over');
  await player.call('pause');
  await until(() => signals().includes('"PlaybackStatus" variant string "Paused"'));
  expect(signals()).toContain('"LoopStatus" variant string "Track"');
  expect(signals().match(/"Volume"|"Position"/g)).toEqual(['"Volume"']);
});

test('wrong calls are refused or ignored, as the specification says', async (context) => {
  const { play, send } = await desktop(context, FILES);
  const player = await play('two.wav');
  const { track } = await player.statusWhen((status) => status.track);
  await player.call('pause');
  await player.call('seek', { seconds: 10 });
  const set = (name, value) =>
    send(`${PROPERTIES}.Set`, `string:${PLAYER}`, `string:${name}`, `variant:${value}`);
  const own = `objpath:/org/chainplay/track/${track.id}`;
  await send(`${PLAYER}.SetPosition`, 'objpath:/org/chainplay/track/99', 'int64:1000000');
  await send(`${PLAYER}.SetPosition`, own, 'int64:-1');
  await send(`${PLAYER}.SetPosition`, own, 'int64:121000000');
  await send(`${PLAYER}.Next`);
  await set('Volume', 'double:-3');
  const refusals = await Promise.all([
    set('LoopStatus', 'string:Forever'),
    set('Volume', 'double:nan'),
    set('PlaybackStatus', 'string:Playing'),
    send(`${PLAYER}.OpenUri`, 'string:file:///no%00such.flac'),
    send(`${PLAYER}.OpenUri`, 'string:spotify:track:1'),
  ]);
  for (const refusal of refusals) expect(refusal).toMatch(/^Error \S+InvalidArgs: [^\n]+$/);
  const expected = { state: 'paused', position: 10, volume: 0, queueLength: 1 };
  expect(await player.call('status')).toMatchObject(expected);
});

test('OpenUri plays a file, and a broadcast with its titles', async (context) => {
  const audio = wav(numbered(60 * 8000), 8000);
  const blockAt = (at) => `StreamTitle='${at < 32_000 ? 'First' : 'Second'}';`;
  const radio = await serveRaw((socket) => {
    socket.write('ICY 200 OK\r\nicy-name:Station\r\nicy-metaint:3200\r\n\r\n');
    socket.write(withBlocks(audio, 3200, blockAt));
  });
  const { play, playerctl, shows, send, cwd } = await desktop(context, FILES);
  await play();
  await playerctl('open', join(cwd, BOTH[0]));
  await shows('metadata', '-f', '{{status}} {{title}}').toBe('Playing one');
  await playerctl('open', radio.url.replace('//', '//me:secret@'));
  await shows('metadata', '-f', '{{title}}|{{mpris:length}}').toBe('Second|');
  expect(await playerctl('metadata')).not.toContain('secret');
  expect(await send(`${PROPERTIES}.Get`, `string:${PLAYER}`, 'string:CanSeek')).toMatch(/false$/);
});

test('text that D-Bus cannot carry is replaced', async (context) => {
  const { play, shows } = await desktop(context, FILES);
  const [player, entry] = [await play(), { title: 'a\0b\ud800c\x1b', artist: '日本 🎵' }];
  await player.call('open', { inputs: [{ ...entry, path: 'two.wav', album: 'x'.repeat(5e5) }] });
  await shows('metadata', '-f', '{{title}}|{{artist}}|{{album}}').toBe(
    `a\ufffdb\ufffdc\ufffd|日本 🎵|${'x'.repeat(1000)}`,
  );
});

test('a second player takes an instance name', async (context) => {
  const { play, playerctl, cwd, env } = await desktop(context, FILES);
  await play();
  const { child } = startCli(['--no-ui', '--output', 'null', 'two.wav'], { cwd, env });
  const name = `chainplay.instance${child.pid}`;
  await until(async () => (await playerctl('-l')).includes(name));
  expect(await playerctl('-p', name, 'status')).toBe('Playing');
});

test.for([
  ['an abstract socket', (folder) => `unix:abstract=${folder}/bus`],
  ['a path that needs escapes', (folder) => `unix:path=${folder}/a%20b%2cc`],
])('a bus at %s is reached', async ([, listen], context) => {
  skipUnless(context, process.platform === 'linux', 'needs Linux');
  const { play, playerctl } = await desktop(context, FILES, listen);
  await play('two.wav');
  expect(await playerctl('status')).toBe('Playing');
});

test('with no address, the bus in the runtime folder is used', async (context) => {
  const { folder, shows } = await desktop(context);
  await household({}, { XDG_RUNTIME_DIR: folder }).start('daemon', '--output', 'null');
  await shows('status').toBe('Stopped');
});

test('a stopped player changes its track on Next and Previous, and stays stopped', async (context) => {
  const { play, playerctl, shows, monitor } = await desktop(context, FILES);
  const player = await play(...BOTH);
  await player.call('stop');
  const signals = await monitor();
  await playerctl('next');
  await shows('metadata', '-f', '{{status}} {{title}}').toBe('Stopped two');
  await until(() => signals().includes('string "two"'), 'a signal of the new track');
  await playerctl('previous');
  expect(await player.call('status')).toMatchObject({ state: 'stopped', index: 0 });
});

test('Rate is that of the tempo filters, and sets it', async (context) => {
  const { play, send } = await desktop(context, FILES);
  const player = await play(...BOTH);
  const get = async (name) =>
    Number(
      (await send(`${PROPERTIES}.Get`, `string:${PLAYER}`, `string:${name}`)).split(' ').pop(),
    );
  await player.call('chain.add', { spec: 'tempo,rate=1.5' });
  expect(await Promise.all(['Rate', 'MinimumRate', 'MaximumRate'].map(get))).toEqual([
    1.5, 0.25, 4,
  ]);
  await send(`${PROPERTIES}.Set`, `string:${PLAYER}`, 'string:Rate', 'variant:double:2');
  await player.statusWhen(({ chain }) => chain[0].params[0].value === 2);
  await player.call('chain.enable', { on: false });
  expect(await get('Rate')).toBe(1);
});

test('the metadata has the picture in the tags, each artist and the other tags', async (context) => {
  const frame = (id, body) => {
    const head = Buffer.from(`${id}\0\0\0\0\0\0`);
    head[7] = body.length;
    return Buffer.concat([head, Buffer.from(body, 'latin1')]);
  };
  const picture = '\x89PNG picture';
  const frames = Buffer.concat([
    frame('TPE1', '\0Ann\0Bo'),
    frame('TRCK', '\x003'),
    frame('TDRC', '\x001999'),
    frame('APIC', `\0image/png\0\x03\0${picture}`),
  ]);
  const tag = Buffer.concat([Buffer.from('ID3\x04\0\0\0\0\0'), Buffer.of(frames.length), frames]);
  const size = Buffer.of(tag.length, 0, 0, 0);
  const tagged = Buffer.concat([
    SONG,
    Buffer.from('id3 '),
    size,
    tag,
    Buffer.alloc(tag.length % 2),
  ]);
  tagged.writeUInt32LE(tagged.length - 8, 4);
  const { play, playerctl, shows } = await desktop(context, { 'a.wav': tagged, 'cover.jpg': 'x' });
  await play('a.wav');
  await shows('metadata', 'mpris:artUrl').toMatch(/covers\/\w+\.png$/);
  expect(readFileSync(new URL(await playerctl('metadata', 'mpris:artUrl')), 'latin1')).toBe(
    picture,
  );
  const all = (await playerctl('metadata')).replace(/ +/g, ' ');
  for (const line of ['artist Ann\n', 'artist Bo\n', 'trackNumber 3', 'contentCreated 1999-'])
    expect(`${all}\n`).toContain(line);
});

test('the player rejoins a bus that restarts', async (context) => {
  const { play, bus, startBus, shows } = await desktop(context, FILES);
  await play(...BOTH);
  bus.kill('SIGTERM');
  await once(bus, 'exit');
  startBus();
  await shows('metadata', 'title').toBe('one');
});

test('playback outlives the bus', async (context) => {
  const { play, bus } = await desktop(context, FILES);
  const player = await play(...BOTH);
  bus.kill('SIGKILL');
  await once(bus, 'exit');
  await player.call('next');
  await player.call('seek', { seconds: 5 });
  await player.statusWhen(({ index, position }) => index === 1 && position > 5.3);
  const { status, stderr } = await player.quit();
  expect(status).toBe(0);
  expect(stderr).not.toMatch(/bus|mpris/i);
});

test('without a bus, nothing is said and nothing is lost', async () => {
  const play = async (address) => {
    const files = { 'one.wav': wav(numbered(44100)) };
    const { run, cwd } = household(files, { DBUS_SESSION_BUS_ADDRESS: address });
    const { status, stderr } = await run('--no-ui', '--output', 'raw,path=out', 'one.wav');
    expect([status, readFileSync(join(cwd, 'out')).length]).toEqual([0, 4 * 44100]);
    return stderr;
  };
  const nowhere = join(process.env.TEST_SCRATCH, 'no-bus');
  const broken = [`unix:path=${nowhere}`, `unix:abstract=${nowhere}`, 'unix:path=%'];
  const [plain, ...others] = await Promise.all(['disabled:', ...broken].map(play));
  expect(others).toEqual(broken.map(() => plain));
});

test("tests have no way to the user's own bus", () => {
  expect(process.env.DBUS_SESSION_BUS_ADDRESS).toBeUndefined();
  expect(existsSync(join(process.env.XDG_RUNTIME_DIR, 'bus'))).toBe(false);
});
