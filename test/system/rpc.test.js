import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { UsageError } from '../../dist/src/system/errors.js';
import { RpcClient } from '../../dist/src/system/rpc-client.js';
import { scratch } from '../support/scratch.js';
import { until } from '../support/sound-server.js';

describe.for(['inThread', 'inProcess'])('a server %s', (where) => {
  function start(options, file = './rpc-fixture.js') {
    const client = RpcClient[where](new URL(file, import.meta.url), options);
    onTestFinished(() => client.close());
    return client;
  }

  test('answers overlapping calls, and sends its events before the result', async () => {
    const events = [];
    const client = start({ onEvent: (event) => events.push(event) });
    const held = client.call('hold');
    expect(await client.call('echo', Uint8Array.of(1, 2))).toEqual(Uint8Array.of(1, 2));
    expect([await client.call('count', 3), ...events]).toEqual(['done', 1, 2, 3]);
    client.notify('release', 'late');
    expect(await held).toBe('late');
  });

  test('keeps serving after a call fails', async () => {
    const client = start();
    const error = await client.call('refuse').catch((thrown) => thrown);
    expect([error instanceof UsageError, error.message]).toEqual([true, 'no such field']);
    await expect(client.call('toString')).rejects.toThrow('no method "toString"');
    await expect(client.call('returnFunction')).rejects.toThrow(/cloned/);
    await expect(client.call('echo', () => {})).rejects.toThrow(/cloned/);
    expect(await client.call('echo', 1)).toBe(1);
  });

  test('that dies fails the calls in progress and all later ones', async () => {
    const client = start();
    const held = client.call('hold');
    client.notify('exit');
    await expect(held).rejects.toThrow(/ended/);
    await expect(client.call('echo', 1)).rejects.toBe(await client.ended);
  });

  test('that cannot start fails the first call', async () => {
    const client = start({}, './missing.js');
    await expect(client.call('echo', 1)).rejects.toThrow();
    expect(client.hasEnded).toBe(true);
  });

  test('is ended when a call takes too long', async () => {
    const client = start({ timeoutMs: 300 });
    await expect(client.call('spin')).rejects.toThrow('took too long');
    expect(client.hasEnded).toBe(true);
  });

  test('that is closed fails the calls in progress with the reason', async () => {
    const client = start();
    const held = client.call('hold').catch((error) => error.message);
    await client.close(new Error('not needed'));
    expect(await held).toBe('not needed');
  });
});

test('a thread that is closed finishes its calls, since files that it is opening would leak', async () => {
  const path = join(scratch({}), 'written');
  const client = RpcClient.inThread(new URL('./rpc-fixture.js', import.meta.url));
  client.notify('writeLater', path);
  await client.close();
  expect(existsSync(path)).toBe(false);
  await until(() => existsSync(path), 'the file');
});
