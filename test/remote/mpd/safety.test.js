import { once } from 'node:events';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { household } from '../../support/daemon.js';
import { freePort, mpdClient, mpdDaemon, quote } from '../../support/mpd.js';
import { sine, wav } from '../../support/signals.js';
import { until } from '../../support/sound-server.js';

const SOUND = wav([sine(8000 * 30, 440, 8000)], 8000);

test('nothing but the open commands works before the password', async () => {
  const { mpd } = await mpdDaemon({ 'music/a.wav': SOUND }, { password: 'a "b"' });
  expect(await mpd.values('commands', 'command')).toEqual(
    'binarylimit close commands notcommands password ping tagtypes'.split(' '),
  );
  const adds = 'command_list_begin\nadd a.wav\nadd a.wav\ncommand_list_end';
  for (const command of ['status', 'idle', adds])
    expect((await mpd.send(command)).end).toContain('ACK [4@0]');
  expect((await mpd.send('password a')).end).toBe('ACK [3@0] {password} incorrect password');
  await mpd.call(`password ${quote('a "b"')}`);
  expect(await mpd.fields('status')).toMatchObject({ playlistlength: '0' });
  expect(await mpd.call('notcommands')).toEqual([]);
});

test('only a client of the Unix socket can queue a file outside the library', async () => {
  const files = {
    'music/a.wav': SOUND,
    'music-2/b.wav': SOUND,
    'music/out.m3u': '../music-2/b.wav',
  };
  const { mpd, cwd, music, path, player } = await mpdDaemon(files);
  const outside = join(cwd, 'music-2/b.wav');
  const uris = [outside, `file://${outside}`, '../music-2/b.wav', `${music}/../music-2`, 'out.m3u'];
  for (const uri of [...uris, `${music}/out.m3u`, `concat://${outside}`, 'a.wav/../../music-2'])
    for (const command of ['add', 'addid'])
      expect((await mpd.send(`${command} ${quote(uri)}`)).end).toMatch(/^ACK \[(2|4|50)@/);
  expect((await mpd.send('config')).end).toContain('ACK [4@0]');

  const web = createServer((_, response) =>
    response.setHeader('content-type', 'audio/x-mpegurl').end(`#EXTM3U\nfile://${outside}\n`),
  ).listen(0, '127.0.0.1');
  onTestFinished(() => void web.close());
  await once(web, 'listening');
  await mpd.call(`add http://127.0.0.1:${web.address().port}/list.m3u`);
  await player.call('subscribe', { streams: ['track'] });
  await mpd.call('play');
  await player.statusWhen(({ state }) => state === 'stopped');
  expect(player.events('track').filter(Boolean)).toEqual([]);
  expect((await mpd.fields('status')).error).toContain('list.m3u');

  await mpd.call('clear');
  await mpd.call(`add ${quote(join(music, 'a.wav'))}`);
  await (await mpdClient(path)).call(`add ${quote(outside)}`);
  expect(await mpd.values('playlistinfo', 'file')).toEqual(['a.wav', outside]);
  expect(await mpd.values('playlistinfo', 'Time')).toEqual(['30', '30']);
  expect(statSync(path).mode & 0o077).toBe(0);
  await player.quit();
  expect(existsSync(path)).toBe(false);
});

test('a name or a title cannot put a line into a reply, and its song can be played', async () => {
  const { mpd, player, cwd } = await mpdDaemon({ 'music/a\nOK\nb.wav': SOUND, 'c.wav': SOUND });
  await mpd.call('add "a OK b.wav"');
  await player.call('queue.add', { inputs: [{ path: join(cwd, 'c.wav'), title: 'x\nId: 9' }] });
  expect(await mpd.values('playlistinfo', 'Id')).toEqual(['1', '2']);
  await mpd.call('play');
  await player.statusWhen(({ track }) => track?.path.endsWith('a\nOK\nb.wav'));
});

test("a web page's request, and input past a limit, end that connection alone", async () => {
  const { mpd, port } = await mpdDaemon();
  for (const request of [
    'POST / HTTP/1.1\r\nHost: localhost\r\n\r\nsetvol 5',
    `ping ${'x'.repeat(64 * 1024)}\nsetvol 5`,
    `command_list_begin\n${`ping ${'x'.repeat(60_000)}\n`.repeat(300)}command_list_end\nsetvol 5`,
    'idle message\nsetvol 5',
  ])
    expect(await (await mpdClient(port)).send(request)).toEqual({ lines: [], end: 'closed' });
  expect(await mpd.fields('getvol')).toEqual({ volume: '100' });
  const greetings = [];
  for (let i = 0; i < 105; i++) greetings.push((await mpdClient(port)).greeting);
  expect(greetings.filter((text) => text === 'closed').length).toBeGreaterThanOrEqual(6);
  expect(greetings[90]).toContain('OK MPD');
});

test('a client that does not read is paused, and the others are served', async () => {
  const { mpd, port } = await mpdDaemon();
  const stalled = await mpdClient(port);
  stalled.socket.pause();
  await mpd.call('subscribe done');
  // These replies come to some 50 MB, which no socket's buffer holds.
  stalled.socket.write(`${'commands\n'.repeat(30_000)}sendmessage done yes\n`);
  for (let i = 0; i < 100; i++) expect(await mpd.call('readmessages')).toEqual([]);
  stalled.socket.removeAllListeners('data').resume();
  expect(await mpd.call('idle message')).toEqual(['changed: message']);
});

test('a taken address, a file at the path and a mistyped password each get a clear refusal', async () => {
  const { port } = await mpdDaemon();
  const { run, cwd, env } = household({ 'notes.txt': 'mine', 'config/chainplay/config.toml': '' });
  env.XDG_CONFIG_HOME = join(cwd, 'config');
  const refusal = async (address) => {
    const { status, stderr } = await run('daemon', '--output', 'null', '--mpd', address);
    return `${status} ${stderr}`;
  };
  expect(await refusal(String(port))).toMatch(/^1 .*127\.0\.0\.1:\d+: another program/);
  expect(await refusal('./notes.txt')).toMatch(/^1 .*notes\.txt: something that is no socket/);
  expect(readFileSync(join(cwd, 'notes.txt'), 'utf8')).toBe('mine');
  expect(await refusal('localhost')).toMatch(/^2 .*--mpd takes PORT/);
  for (const slip of ['pasword = "x"', 'password = secret']) {
    writeFileSync(join(cwd, 'config/chainplay/config.toml'), `[mpd]\n${slip}\n`);
    expect(await refusal(String(await freePort()))).toMatch(/^1 .*stays off.*config\.toml:2/s);
  }
});

test.runIf(process.platform === 'linux')('the server returns after its process dies', async () => {
  const { mpd, player, port } = await mpdDaemon({ 'music/a.wav': SOUND });
  await mpd.call('add a.wav');
  await mpd.call('play');
  const { pid } = player.cli.child;
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ');
  const library = children.find((id) => readFileSync(`/proc/${id}/cmdline`).includes('service'));
  process.kill(Number(library), 'SIGKILL');
  await mpd.closed;
  let again;
  await until(async () => {
    again = await mpdClient(port).catch(() => undefined);
    return again?.greeting.startsWith('OK');
  }, 'the MPD port');
  expect(await again.fields('currentsong')).toMatchObject({ file: 'a.wav' });
});
