import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { runCli, startCli } from '../support/cli.js';
import { household } from '../support/daemon.js';
import { needs } from '../support/needs.js';
import * as signals from '../support/signals.js';
import { until } from '../support/sound-server.js';

const { deinterleave, frameNumbers, numbered, rms, sine, wav } = signals;
const LONG = { 'long.wav': wav(numbered(30 * 44100)) };

test('stdout gets the exact samples and nothing else, whatever a filter prints', async () => {
  const song = wav(numbered(20_000));
  const chatty = `export default { name: 'chatty', init: ({ next }) => ({ playSamples(block) {
    console.log('hello'); process.stdout.write('there'); return next.playSamples(block); } }) };`;
  const { run } = household({ 'a.wav': song, 'chatty.mjs': chatty });
  const { status, bytes } = await run(
    '--no-ui',
    '--output=raw',
    '-f./chatty.mjs',
    'a.wav',
    'a.wav',
  );
  expect(status).toBe(0);
  expect(bytes.equals(Buffer.concat([song.subarray(44), song.subarray(44)]))).toBe(true);
});

test('tracks of other formats are converted to the one chosen', async () => {
  const { run, cwd } = household({
    'a.wav': wav([sine(11025, 1000, 22050)], 22050),
    'b.wav': wav(numbered(24_000), 48_000),
  });
  const output = 'raw,path=out,rate=48000,bits=32f,pace=reader';
  expect((await run('--no-ui', '--output', output, 'a.wav', 'b.wav')).status).toBe(0);
  const samples = deinterleave(readFileSync(join(cwd, 'out')));
  const expected = sine(20_000, 1000, 48_000);
  const error = expected.map((value, i) => value - samples[1][i]).subarray(2000);
  expect(rms(error)).toBeLessThan(1e-4);
  expect(samples.map((channel) => channel.subarray(24_000))).toEqual(numbered(24_000));
});

test('the player answers and quits while stdout is full', async () => {
  const player = await household(LONG).start('--no-ui', '--output=raw,pace=reader', 'long.wav');
  player.cli.child.stdout.pause();
  await player.statusWhen(({ position }) => position > 0.1);
  await player.call('seek', { seconds: 1 });
  const exited = once(player.cli.child, 'exit');
  await player.call('quit');
  expect(await exited).toEqual([0, null]);
});

test('the player ends quietly when the reader of stdout does', async () => {
  const { child, ended } = startCli(['--no-ui', '--output=raw', 'long.wav'], household(LONG));
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await ended).toMatchObject({ status: 0, stderr: expect.not.stringContaining('pipe') });
});

test.for([
  ['raw', 'standard output: it is a terminal'],
  ['raw,path=no/out', 'no/out: no such file or directory'],
  ['raw,path=.', 'it is neither a file nor a FIFO'],
  ['raw,path=/dev/full', '/dev/full: no space left on device'],
])('%s fails with its cause', async ([output, cause], context) => {
  needs(context, 'script');
  const options = { ...household(LONG), columns: 200 };
  const { status, stdout } = await runCli(['--no-ui', '--output', output, 'long.wav'], options);
  expect([status, stdout]).toEqual([1, expect.stringContaining(cause)]);
});

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

test('with fifo=on, silence follows the last frame, to push it through a server', async (context) => {
  needs(context, 'mkfifo');
  const song = wav(numbered(5000));
  const { run, cwd } = household({ 'a.wav': song });
  const path = join(cwd, 'fifo');
  execFileSync('mkfifo', [path]);
  const [bytes] = await Promise.all([
    readFile(path),
    run('--no-ui', '--output', `raw,path=${path},fifo=on`, 'a.wav'),
  ]);
  expect(bytes.equals(Buffer.concat([song.subarray(44), Buffer.alloc(4 * 4410)]))).toBe(true);
});

test('a Snapcast client plays the samples that were sent', async (context) => {
  needs(context, 'snapserver', 'snapclient');
  const { cwd, start } = household({ ...LONG, 'empty.conf': '' });
  const [path, heard, port] = [join(cwd, 'fifo'), join(cwd, 'heard'), await freePort()];
  // With no system bus, the server cannot announce itself by mDNS.
  const env = { ...process.env, HOME: cwd, DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${cwd}/none` };
  const background = (program, ...args) => {
    const child = spawn(program, args, { cwd, env, stdio: 'ignore' });
    onTestFinished(() => void child.kill('SIGKILL'));
  };
  execFileSync('mkfifo', [path]);
  await start('--no-ui', '--output', `raw,path=${path}`, 'long.wav');
  background(
    'snapserver',
    ...['--config=empty.conf', `--server.datadir=${cwd}`, '--http.enabled=0', '--tcp.enabled=0'],
    ...['--stream.bind_to_address=127.0.0.1', `--stream.port=${port}`],
    `--stream.source=pipe://${path}?name=chainplay&mode=read&sampleformat=44100:16:2`,
  );
  background('snapclient', '-h', '127.0.0.1', '-p', port, `--player=file:filename=${heard}`);
  let numbers = [];
  await until(() => {
    if (existsSync(heard)) numbers = frameNumbers(deinterleave(readFileSync(heard), 2, 16));
    return numbers.length > 44100;
  });
  // The client drops or repeats a frame now and then to stay in time.
  const inOrder = numbers.filter((number, i) => number === numbers[i - 1] + 1);
  expect(inOrder.length / numbers.length).toBeGreaterThan(0.99);
});
