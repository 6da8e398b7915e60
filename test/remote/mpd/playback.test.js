import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { household } from '../../support/daemon.js';
import { freePort, mpdClient, mpdDaemon } from '../../support/mpd.js';
import { sine, wav } from '../../support/signals.js';
import { until } from '../../support/sound-server.js';

const SOUND = wav([sine(8000 * 60, 440, 8000)], 8000);
const FILES = Object.fromEntries([...'abc'].map((name) => [`music/${name}.wav`, SOUND]));

async function playing(...commands) {
  const daemon = await mpdDaemon(FILES);
  const { mpd } = daemon;
  for (const command of ['add ""', ...commands, 'play']) await mpd.call(command);
  const status = () => mpd.fields('status');
  /** Plays the last moment of the song, and waits for a status with these fields. */
  const finish = async (fields) => {
    await mpd.call('seekcur 59.7');
    const isReached = (now) =>
      !(now.elapsed > 50) && Object.entries(fields).every(([key, value]) => now[key] === value);
    await until(async () => isReached(await status()), JSON.stringify(fields));
  };
  return { ...daemon, status, finish };
}

test('status follows the transport at once', async () => {
  const { mpd, status } = await playing();
  expect(await status()).toMatchObject({
    state: 'play',
    song: '0',
    nextsong: '1',
    duration: '60.000',
  });
  await mpd.call('pause');
  await mpd.call('seek 1 30');
  expect(await status()).toMatchObject({ state: 'pause', song: '1', time: '30:60' });
  await mpd.call('seekcur -10');
  expect((await status()).elapsed).toBe('20.000');
  await mpd.call('previous');
  expect(await status()).toMatchObject({ state: 'play', song: '0' });
  await mpd.call('stop');
  expect((await mpd.send('next')).end).toBe('ACK [55@0] {next} Not playing');
  expect(await mpd.fields('stats')).toMatchObject({ songs: '3', db_playtime: '180' });
});

test('single stops after every song, oneshot after one, and with repeat they repeat it', async () => {
  const { mpd, finish, player } = await playing('single 1');
  await finish({ state: 'stop', song: '1', single: '1' });
  for (const command of ['single oneshot', 'play']) await mpd.call(command);
  await finish({ state: 'stop', song: '2', single: '0' });
  for (const command of ['single 1', 'repeat 1', 'play']) await mpd.call(command);
  expect(await player.call('status')).toMatchObject({ repeat: 'one', stopAfter: false });
  await finish({ state: 'play', song: '2', single: '1' });
  await mpd.call('single oneshot');
  await finish({ state: 'play', song: '2', single: '0', repeat: '1' });
});

test('consume removes a song that ends or is skipped, but not one that is jumped from', async () => {
  const { mpd, finish } = await playing('consume 1');
  const files = () => mpd.values('playlistinfo', 'file');
  for (const command of ['play 1', 'previous', 'stop', 'play']) await mpd.call(command);
  expect(await files()).toHaveLength(3);
  await finish({ playlistlength: '2', song: '0' });
  await mpd.call('next');
  expect(await files()).toEqual(['c.wav']);
  await finish({ playlistlength: '0', state: 'stop' });
});

test('single and consume outlast the player', async () => {
  const { player, start, port } = await playing('consume 1', 'single 1');
  await player.quit();
  const again = await start('daemon', '--output', 'null', '--mpd', String(port));
  await again.call('status');
  expect(await (await mpdClient(port)).fields('status')).toMatchObject({
    consume: '1',
    single: '1',
  });
});

test('a player that is recovered after a crash serves the address of its flag again', async () => {
  const { start } = household(FILES);
  const port = await freePort();
  const first = await start('daemon', '--output', 'null', '--mpd', String(port));
  await first.call('volume', { percent: 30 });
  await expect(
    first.call('open', { inputs: [], options: { mpd: { path: '/x' } } }),
  ).rejects.toThrow('MPD address cannot change');
  await first.quit();
  await (await start('daemon', '--recover')).call('status');
  expect(await (await mpdClient(port)).fields('getvol')).toEqual({ volume: '30' });
});

test('a player is recovered even if another program has taken its MPD address', async () => {
  const { start } = household(FILES);
  const port = await freePort();
  const first = await start('daemon', '--output', 'null', '--mpd', String(port));
  await first.call('volume', { percent: 30 });
  await first.quit();
  const other = createServer().listen(port, '127.0.0.1');
  onTestFinished(() => void other.close());
  await once(other, 'listening');
  expect(await (await start('daemon', '--recover')).call('status')).toMatchObject({ volume: 30 });
});

test('idle reports the subsystem of a change that another remote control made', async () => {
  const { mpd, player } = await playing();
  for (const [subsystem, method, params] of [
    ['mixer', 'volume', { percent: 40 }],
    ['options', 'replaygain', { mode: 'album' }],
    ['player', 'pause'],
    ['output', 'mute'],
    ['playlist', 'queue.remove', { ids: [3] }],
    ['stored_playlist', 'playlist.save', { name: 'x' }],
    ['sticker', 'rating', { stars: 3 }],
    ['update', 'library.scan'],
  ]) {
    await mpd.call('idle\nnoidle');
    const woken = mpd.call(`idle ${subsystem}`);
    await player.call(method, params);
    expect(await woken).toEqual([`changed: ${subsystem}`]);
  }
  expect(await mpd.fields('getvol')).toEqual({ volume: '40' });
  expect(await mpd.fields('replay_gain_status')).toEqual({ replay_gain_mode: 'album' });
});

test('a preset is an output, and enabling only it leaves the sound on', async () => {
  const { mpd, player } = await playing();
  await player.call('chain.add', { spec: 'gain,db=-6' });
  await player.call('preset.save', { name: 'quiet' });
  await player.call('chain.undo');
  expect(await mpd.values('outputs', 'outputname')).toEqual(['Sound', 'Filters', 'quiet']);
  for (const command of ['disableoutput 0', 'disableoutput 1', 'enableoutput 2'])
    await mpd.call(command);
  expect(await mpd.values('outputs', 'outputenabled')).toEqual(['1', '1', '1']);
  expect(await player.call('status')).toMatchObject({ muted: false, chain: [{ name: 'gain' }] });
  await mpd.call('toggleoutput 2');
  expect(await mpd.values('outputs', 'outputenabled')).toEqual(['1', '0', '0']);
  expect((await mpd.send('enableoutput 3')).end).toContain('ACK [50@0]');
});

test('a message reaches the clients that subscribe to its channel', async () => {
  const { mpd, port } = await mpdDaemon();
  const other = await mpdClient(port);
  await mpd.call('subscribe news');
  const woken = mpd.call('idle message');
  await other.call('sendmessage news "a \\"b\\""');
  await woken;
  expect(await mpd.call('readmessages')).toEqual(['channel: news', 'message: a "b"']);
  expect((await other.send('sendmessage other x')).end).toContain('ACK [50@0]');
});
