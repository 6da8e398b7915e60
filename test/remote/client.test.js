import { first, firstValueFrom, lastValueFrom, toArray } from 'rxjs';
import { expect, test } from 'vitest';
import { Client } from '../../dist/src/remote/client.js';
import { household } from '../support/daemon.js';
import { sine, wav } from '../support/signals.js';

async function connect() {
  const home = household({ 'a.wav': wav([sine(60 * 44_100, 1000)]) });
  await home.start('daemon', '--output', 'null');
  process.env.CHAINPLAY_SOCKET = home.env.CHAINPLAY_SOCKET;
  const client = await Client.connect();
  delete process.env.CHAINPLAY_SOCKET;
  return { client, play: () => client.call('open', { inputs: ['a.wav'], cwd: home.cwd }) };
}

test('a stream outlasts another subscriber to it, and completes when the player quits', async () => {
  const { client, play } = await connect();
  const state$ = client.observe('state');
  const states = lastValueFrom(state$.pipe(toArray()));
  expect(await firstValueFrom(state$)).toBe('stopped');
  await play();
  await client.call('quit');
  expect(await states).toContain('playing');
  expect(await lastValueFrom(state$.pipe(toArray()))).toEqual([]);
});

test('chainMeters follows a linked value while the chain is not edited', async () => {
  const { client, play } = await connect();
  await client.call('chain.add', { spec: 'lfo' });
  await client.call('chain.add', { spec: 'gain' });
  await client.call('chain.link', { link: 'lfo.out=gain.db:-20..0' });
  await play();
  const linkedDb = ([, gain]) => gain.links.db.value;
  const filters$ = client.observe('chainMeters');
  const before = await firstValueFrom(filters$.pipe(first((now) => linkedDb(now) !== undefined)));
  const after = await firstValueFrom(
    filters$.pipe(first((now) => linkedDb(now) !== linkedDb(before))),
  );
  expect(linkedDb(after)).toBeGreaterThanOrEqual(-20);
  expect(linkedDb(after)).toBeLessThanOrEqual(0);
  client.close();
});
