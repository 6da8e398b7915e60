import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
// The built plugin, because the process that it starts cannot run TypeScript.
import portaudio from '../../dist/outputs/portaudio.js';
import { needsAlsa, needsAlsaOnPulse } from '../support/alsa.js';
import { needs } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, frameNumbers, runs } from '../support/signals.js';
import { soundServer, until } from '../support/sound-server.js';
import { behavesAsADevice } from './device-conformance.js';
import { CD, openOutput, useEnv } from './device-driver.js';

/** Makes ALSA's default device a file that is written unpaced, and returns its path. */
function useFileDevice(context) {
  needsAlsa(context);
  const folder = scratch();
  const [config, file] = [join(folder, 'asound.conf'), join(folder, 'out.raw')];
  writeFileSync(
    config,
    `pcm.!default { type file; slave.pcm { type null }; file "${file}"; format "raw" }`,
  );
  useEnv(context, { ALSA_CONFIG_PATH: config });
  return file;
}

/** A player in a process of its own, with the device open, and the id of its PortAudio process. */
async function startPlayer(context) {
  needs(context, 'ps');
  useFileDevice(context);
  const script = `
    const { default: plugin } = await import(process.argv[1]);
    const host = { fail: (error) => console.log(error.message) };
    const params = { device: '', bits: '32f' };
    await plugin.init({ format: ${JSON.stringify(CD)}, bufferSeconds: 0.1, params, host });
    console.log('open');`;
  const url = new URL('../../dist/outputs/portaudio.js', import.meta.url).href;
  const cwd = scratch();
  const player = spawn(process.execPath, ['--input-type=module', '-e', script, url], { cwd });
  context.onTestFinished(() => player.kill('SIGKILL'));
  let printed = '';
  for (const stream of [player.stdout, player.stderr]) {
    stream.on('data', (text) => {
      printed += text;
    });
  }
  await until(() => printed !== '');
  const pid = Number(execFileSync('ps', ['-o', 'pid=', '--ppid', String(player.pid)]));
  return { player, pid, cwd, printed: () => printed };
}

behavesAsADevice(portaudio, needsAlsaOnPulse);

test('loses nothing in a pause so long that the device goes idle', async (context) => {
  needsAlsaOnPulse(context);
  const server = await soundServer(context);
  useEnv(context, server.env);
  const { output, playNumbered, playedOut } = await openOutput(context, portaudio);
  await playNumbered(40_000);
  output.pause();
  await server.settle(2);
  output.resume();
  await playedOut();
  await server.settle();
  expect(runs(server.heard())).toEqual([[0, 39_999]]);
});

test('says plainly that there is no device', async (context) => {
  needsAlsa(context);
  const folder = scratch({ 'asound.conf': 'pcm.broken { type unknown }' });
  useEnv(context, { ALSA_CONFIG_PATH: join(folder, 'asound.conf') });
  await expect(openOutput(context, portaudio)).rejects.toThrow('no sound device was found');
  expect(await portaudio.devices()).toEqual([]);
});

test('survives the empty ALSA configuration that makes PortAudio abort', async (context) => {
  needsAlsa(context);
  useEnv(context, { ALSA_CONFIG_PATH: '/dev/null' });
  await expect(openOutput(context, portaudio)).rejects.toThrow(/^no sound device/);
});

test('says plainly that naudiodon is missing', () => {
  const folder = scratch({ 'package.json': '{ "type": "module" }' });
  cpSync(new URL('../../dist/outputs', import.meta.url), folder, { recursive: true });
  const script = `
    const { listDevices } = await import(process.argv[1]);
    const script = new URL('../portaudio/child.js', process.argv[1]);
    await listDevices({ name: 'PortAudio', script }).catch((e) => console.log(e.message));`;
  const url = pathToFileURL(join(folder, 'device-process/device-process.js')).href;
  const env = { ...process.env, NODE_PATH: '' };
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', script, url], {
    env,
  });
  expect(String(printed)).toMatch(/^naudiodon is not installed/);
});

test('has ended its process when uninit resolves', async (context) => {
  needs(context, 'ps');
  useFileDevice(context);
  const children = () => String(execFileSync('ps', ['-o', 'args=', '--ppid', String(process.pid)]));
  const { output, host } = await openOutput(context, portaudio);
  expect(children()).toContain('child.js');
  await output.uninit();
  expect(children()).not.toContain('child.js');
  expect(host.fail).not.toHaveBeenCalled();
});

test('lists devices', async (context) => {
  useFileDevice(context);
  expect(await portaudio.devices()).toContainEqual(
    expect.objectContaining({ id: 'default', isDefault: true }),
  );
});

test.for([
  ['32f', 32],
  ['16', 16],
])(
  'writes an unpaced device at %s with no silence but at its ends',
  async ([bits, size], context) => {
    const file = useFileDevice(context);
    const { output, playNumbered, playedOut } = await openOutput(context, portaudio, { bits });
    const frames = 200_001;
    await playNumbered(100_000);
    await playedOut();
    await playNumbered(frames - 100_000, 100_000);
    await playedOut();
    await output.drain();
    const written = deinterleave(readFileSync(file), 2, size);
    expect(runs(frameNumbers(written))).toEqual([[0, frames - 1]]);
    expect(written[1].findLastIndex(Boolean) - written[1].findIndex(Boolean)).toBe(frames - 1);
    expect(written[0].length).toBeLessThan(frames + CD.sampleRate);
  },
);

test("puts 5.1 in ALSA's order", async (context) => {
  const file = useFileDevice(context);
  const format = { sampleRate: 48000, channels: 6 };
  const { output, play } = await openOutput(context, portaudio, { format });
  await play([1, 2, 3, 4, 5, 6].map((level) => Float32Array.of(level / 8)));
  await output.drain();
  const levels = deinterleave(readFileSync(file), 6).map((channel) => 8 * channel.find(Boolean));
  expect(levels).toEqual([1, 2, 5, 6, 3, 4]);
});

test('declares a format that the device takes in place of one it refuses', async (context) => {
  needsAlsaOnPulse(context);
  useEnv(context, (await soundServer(context)).env);
  const format = { sampleRate: 64 * 44100, channels: 64 };
  const { output } = await openOutput(context, portaudio, { format });
  expect(output.format).toEqual({ sampleRate: 192000, channels: 2 });
});

test('takes a segfault as a lost device, with nothing printed and no crash log', async (context) => {
  const { player, pid, cwd, printed } = await startPlayer(context);
  const closed = once(player, 'close');
  process.kill(pid, 'SIGSEGV');
  await closed;
  expect(printed()).toBe('open\nlost the sound device (PortAudio ended with SIGSEGV)\n');
  expect(readdirSync(cwd)).not.toContain('crash.log');
});

test.for(['SIGINT', 'SIGKILL'])(
  'leaves not even a stuck process after %s',
  async (signal, context) => {
    const { player, pid } = await startPlayer(context);
    process.kill(pid, 'SIGSTOP');
    player.kill(signal);
    const state = () => String(spawnSync('ps', ['-o', 'stat=', '-p', String(pid)]).stdout).trim();
    await expect.poll(state, { timeout: 20_000 }).toMatch(/^(Z.*)?$/);
  },
);
