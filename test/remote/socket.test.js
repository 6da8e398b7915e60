import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { household } from '../support/daemon.js';
import { numbered, runs, sine, wav } from '../support/signals.js';
import { soundServer, until } from '../support/sound-server.js';

const files = { 'a.wav': wav(numbered(60 * 8000), 8000), 'b.wav': wav(numbered(8000), 8000) };
const DAEMON = ['daemon', '--output', 'null'];

test('a player with no UI serves its owner alone, and takes the socket away as it ends', async () => {
  const home = household(files);
  const { call, statusWhen, quit, messages } = await home.start(
    '--no-ui',
    '--output',
    'null',
    'a.wav',
    '-f',
    'gain',
  );
  expect(statSync(home.env.CHAINPLAY_SOCKET).mode & 0o777).toBe(0o600);
  await statusWhen(({ position }) => position > 0);
  await call('pause');
  await call('seek', { seconds: 30 });
  await call('volume', [40]);
  expect(await call('status')).toMatchObject({
    ...{ state: 'paused', position: 30, duration: 60, volume: 40, underruns: 0 },
    track: { path: `${home.cwd}/a.wav` },
    chain: [{ id: 'gain', params: [{ id: 'db', value: 0 }] }],
  });
  await call('resume');
  await statusWhen(({ position }) => position > 30);
  expect((await quit()).status).toBe(0);
  expect(existsSync(home.env.CHAINPLAY_SOCKET)).toBe(false);
  await until(() => messages.at(-1).method === 'quitting');
});

test('a second player leaves the socket to the first, and a dead one is replaced', async () => {
  const home = household(files);
  const first = await home.start(...DAEMON);
  expect(await home.run('--no-ui', '--output', 'null', 'b.wav')).toMatchObject({ status: 0 });
  expect(await home.run(...DAEMON)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('running already'),
  });
  expect((await first.call('status')).pid).toBe(first.cli.child.pid);
  first.cli.child.kill('SIGKILL');
  await first.cli.ended;
  expect((await home.run('ctl', 'status')).stderr).toContain('no player is running');
  const second = await home.start(...DAEMON);
  expect((await second.call('status')).pid).toBe(second.cli.child.pid);
});

test("a file with the socket's name is left alone, and the music plays", async () => {
  const home = household({ ...files, s: 'my notes' });
  const result = await home.run('--no-ui', '--output', 'null', 'b.wav');
  expect(result).toMatchObject({ status: 0, stderr: expect.stringContaining('no socket') });
  expect(readFileSync(home.env.CHAINPLAY_SOCKET, 'utf8')).toBe('my notes');
});

test('each kind of wrong message gets its JSON-RPC error, and the connection goes on', async () => {
  const { socket, messages, call } = await household().start(...DAEMON);
  const request = (method, params) => JSON.stringify({ jsonrpc: '2.0', id: 1, method, params });
  const cases = [
    ['{"jsonrpc', -32_700],
    ['null', -32_600],
    ['[]', -32_600],
    ['{"jsonrpc":"2.0","id":{},"method":"status"}', -32_600],
    [`"${'x'.repeat(3_000_000)}"`, -32_600],
    [request('constructor'), -32_601],
    [request('seek'), -32_602],
    [request('seek', { seconds: '5' }), -32_602],
    [request('volume', { percent: 101 }), -32_602],
    [request('volume', { level: 1 }), -32_602],
    [request('queue.add', { inputs: [{ path: '/a', start: 'x' }] }), -32_602],
    [request('subscribe', { streams: ['__proto__'] }), -32_602],
    [request('open', { inputs: [], options: { filters: 5 } }), -32_602],
    [request('chain.add', { spec: '/no/such.ts' }), -32_000],
  ];
  for (const [index, [line, code]] of cases.entries()) {
    socket.write(`${line}\r\n`);
    await until(() => messages.length > index);
    expect([line.slice(0, 99), messages[index].error?.code]).toEqual([line.slice(0, 99), code]);
  }
  expect((await call('status')).volume).toBe(100);
});

test('a batch is answered as one, a notification not at all, and a client that has hung up its end still hears', async () => {
  const { socket, messages } = await household().start(...DAEMON);
  const batch = [
    { jsonrpc: '2.0', method: 'volume', params: [7] },
    { jsonrpc: '2.0', id: 2, method: 'status' },
  ];
  socket.end(JSON.stringify(batch));
  await once(socket, 'close');
  expect(messages).toMatchObject([[{ id: 2, result: { volume: 7 } }]]);
});

test('subscriptions tell of changes, and the meters show the tone being heard', async () => {
  const home = household({ 'tone.wav': wav([sine(30 * 44_100, 1000)]) });
  const { call, events } = await home.start(...DAEMON);
  await call('subscribe', { streams: ['state', 'track', 'meters', 'seeked', 'faults', 'queue'] });
  await call('open', { inputs: ['gone.wav', 'tone.wav'], cwd: home.cwd });
  await until(() => events('meters').filter((meters) => meters?.rms[0] > -10).length > 3);
  const { peak, rms, spectrum } = events('meters').at(-1);
  const band = Math.floor((96 * Math.log(1000 / 30)) / Math.log(20_000 / 30));
  expect(peak).toEqual([-6]);
  expect(rms[0]).toBeCloseTo(-9, 0);
  expect(spectrum.indexOf(Math.max(...spectrum))).toBe(band);
  expect(spectrum[band]).toBeCloseTo(-6.5, 0);
  expect(spectrum[band + 12]).toBeLessThan(-80);
  await call('seek', { seconds: 5 });
  await call('unsubscribe', { streams: ['state'] });
  await call('pause');
  expect([events('state'), events('seeked'), events('meters').at(-1)]).toEqual([
    ['stopped', 'playing'],
    [5],
    null,
  ]);
  expect(events('faults')).toMatchObject([{ kind: 'input', subject: `${home.cwd}/gone.wav` }]);
  expect([events('track').at(-1).duration, events('queue').at(-1).length]).toEqual([30, 2]);
});

test('clients that flood, never read, or send rubbish cost the music no frame', async (t) => {
  const card = await soundServer(t);
  const home = household({ 'a.wav': wav(numbered(3 * 44_100)) }, card.env);
  const { call, statusWhen } = await home.start('daemon', '--output', 'pulse', '--buffer', '300');
  await call('queue.play', { inputs: ['a.wav'], cwd: home.cwd });
  const [deaf, noisy] = [await home.connect(), await home.connect()];
  await deaf.call('subscribe', { streams: ['status', 'meters', 'position'] });
  deaf.socket.pause().write('{"jsonrpc":"2.0","id":1,"method":"status"}\n'.repeat(100_000));
  noisy.socket.write(Buffer.alloc(30_000_000, '{[x'));
  await statusWhen(({ state }) => state === 'stopped');
  await card.settle();
  expect(runs(card.heard())).toEqual([[0, 3 * 44_100 - 1]]);
  expect(deaf.socket.writableLength).toBeGreaterThan(0);
});

test('subscribers that leave a stopped player give up their places', async () => {
  const home = household(files);
  await home.start(...DAEMON);
  // The socket takes 256 clients at once.
  for (let i = 0; i < 300; i++) {
    const { call, socket } = await home.connect();
    await call('subscribe', { streams: ['state'] });
    socket.destroy();
  }
  expect(await home.run('ctl', 'status')).toMatchObject({ status: 0 });
});

test('a subscriber that has only stopped writing still gets events, and nothing else', async () => {
  const home = household(files);
  const { call } = await home.start(...DAEMON);
  const { socket, events } = await home.connect();
  socket.end('{"jsonrpc":"2.0","id":1,"method":"subscribe","params":{"streams":["state"]}}\n');
  await until(() => events('state').length > 0);
  await call('queue.play', { inputs: ['a.wav'], cwd: home.cwd });
  await until(() => events('state').includes('playing'));
});
