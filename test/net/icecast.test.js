import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { album } from '../decoders/fixtures.js';
import { needs } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { noise, rms } from '../support/signals.js';
import { open, read, serveRaw, until } from './rig.js';

const RATE = 44100;
const LOGIN = `Basic ${btoa('source:test')}`;
const hiss = (seconds, level) => album([noise(seconds * RATE, 1, level)], RATE);

async function startIcecast(context) {
  needs(context, 'icecast2');
  const { url, stop } = await serveRaw(() => {});
  stop();
  const { port } = new URL(url);
  const owner = '<changeowner><user>nobody</user><group>nogroup</group></changeowner>';
  const settings = `<icecast>
    <limits><burst-size>400000</burst-size><queue-size>2000000</queue-size></limits>
    <authentication><source-password>test</source-password></authentication>
    <listen-socket><port>${port}</port><bind-address>127.0.0.1</bind-address></listen-socket>
    <paths><webroot>/nonexistent</webroot><adminroot>/usr/share/icecast2/admin</adminroot></paths>
    <logging><accesslog>-</accesslog><errorlog>-</errorlog></logging>
    <security>${process.getuid() === 0 ? owner : ''}</security>
  </icecast>`;
  const cwd = scratch({ 'icecast.xml': settings });
  const child = spawn('icecast2', ['-c', 'icecast.xml'], { cwd, stdio: 'ignore' });
  onTestFinished(() => void child.kill('SIGKILL'));
  await until(async () => (await fetch(url)).arrayBuffer());
  return { url, port };
}

/** Connects as the station's source. */
async function goOnAir({ port }, type) {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  onTestFinished(() => void socket.destroy());
  const headers = `Authorization: ${LOGIN}\r\nContent-Type: ${type}\r\nIce-Name: Test FM`;
  socket.write(`SOURCE /live HTTP/1.0\r\n${headers}\r\n\r\n`);
  expect(String(await once(socket, 'data'))).toContain('200 OK');
  return socket;
}

async function announce({ url }, song) {
  const query = new URLSearchParams({ mount: '/live', mode: 'updinfo', charset: 'UTF-8', song });
  const response = await fetch(`${url}/admin/metadata?${query}`, {
    headers: { Authorization: LOGIN },
  });
  expect(await response.text()).toContain('successful');
}

test('icecast: an MP3 title changes with the song, and a lost source is rejoined', async (context) => {
  const icecast = await startIcecast(context);
  const [soft, loud] = [0.02, 0.5].map((level) =>
    hiss(6, level).bytes('mp3', '-write_xing 0 -id3v2_version 0'),
  );
  const source = await goOnAir(icecast, 'audio/mpeg');
  await until(() => announce(icecast, "Soft 'n' slow; part 1"));
  source.write(soft);
  const track = await until(() => open(`${icecast.url}/live`));
  await read(track, 5 * RATE);
  await announce(icecast, 'Björk - Loud');
  source.end(loud);
  const [samples] = await read(track, 5 * RATE);
  expect(rms(samples.subarray(2 * RATE))).toBeGreaterThan(0.1);
  expect([track.isLive, track.titleAt(4.9), track.titleAt(9)]).toEqual([
    true,
    "Soft 'n' slow; part 1",
    'Björk - Loud',
  ]);

  const reading = read(track, 5 * RATE);
  await until(() => expect(track.lines.join()).toContain('reconnecting'));
  (await until(() => goOnAir(icecast, 'audio/mpeg'))).write(soft);
  expect(rms((await reading)[0].subarray(3 * RATE))).toBeCloseTo(0.01, 2);
});

test('icecast: chained Ogg plays through its links, each with its title', async (context) => {
  const icecast = await startIcecast(context);
  const source = await goOnAir(icecast, 'application/ogg');
  const link = (level, title) => hiss(4, level).bytes('ogg', `-metadata title=${title}`);
  source.write(link(0.02, 'Soft'));
  const track = await until(() => open(`${icecast.url}/live`));
  source.write(Buffer.concat([link(0.5, 'Loud'), link(0.02, 'Last')]));
  const [samples] = await read(track, 7 * RATE);
  const onset = samples.findIndex((sample) => Math.abs(sample) > 0.2) / RATE;
  expect([track.titleAt(onset - 0.01), track.titleAt(onset + 0.01)]).toEqual(['Soft', 'Loud']);
  expect(track.lines).toEqual([]);
});
