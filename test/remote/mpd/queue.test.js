import { expect, test } from 'vitest';
import { mpdDaemon } from '../../support/mpd.js';
import { sine, wav } from '../../support/signals.js';

const SOUND = wav([sine(8000 * 20, 440, 8000)], 8000);
const FILES = Object.fromEntries([...'abcde'].map((name) => [`music/x/${name}.wav`, SOUND]));

async function queued() {
  const daemon = await mpdDaemon(FILES);
  const { mpd } = daemon;
  await mpd.call('add x');
  const order = async (command = 'playlistinfo') =>
    (await mpd.values(command, 'file')).map((uri) => uri[2]).join('');
  return { ...daemon, order, ids: await mpd.values('playlistinfo', 'Id') };
}

test('edits by position, range and id give the orders that the protocol describes', async () => {
  const { mpd, order, ids, player } = await queued();
  for (const [command, expected] of [
    ['move 0:2 3', 'cdeab'],
    ['swap 0 4', 'bdeac'],
    [`moveid ${ids[0]} 0`, 'abdec'],
    [`swapid ${ids[2]} ${ids[3]}`, 'abced'],
    ['play 2', 'abced'],
    ['move 0 +0', 'bcaed'],
    ['move 3: -0', 'bedca'],
    ['addid x/e.wav +1', 'bedcae'],
    ['add x/a.wav -1', 'beadcae'],
    ['delete 0:2', 'adcae'],
    [`deleteid ${ids[3]}`, 'acae'],
  ]) {
    await mpd.call(command);
    expect([command, await order()]).toEqual([command, expected]);
  }
  expect(await mpd.fields('currentsong')).toMatchObject({ file: 'x/c.wav', Pos: '1', Id: ids[2] });
  expect(await mpd.values('playlistsearch file A.WAV', 'Pos')).toEqual(['0', '2']);
  await mpd.call('shuffle');
  expect(await order()).toMatch(/^c[ae]{3}$/);
  await mpd.call('clear');
  await player.call('queue.undo');
  expect(await order()).toHaveLength(4);
  for (const [command, code] of [
    ['delete 4', 2],
    ['deleteid 99', 50],
    ['move 0 4', 2],
    ['playlistinfo 5', 2],
    ['add nothing', 50],
    ['addid x', 50],
  ])
    expect((await mpd.send(command)).end).toContain(`ACK [${code}@0]`);
});

test('plchanges lists the positions that differ since a version, whoever edited', async () => {
  const { mpd, order, ids, player } = await queued();
  const version = async () => Number((await mpd.fields('status')).playlist);
  const first = await version();
  expect(await order(`plchanges ${first}`)).toBe('');
  await mpd.call('swap 1 3');
  expect(await mpd.values(`plchangesposid ${first}`, 'cpos')).toEqual(['1', '3']);
  const second = await version();
  await player.call('queue.remove', { ids: [Number(ids[1])] });
  expect(await order(`plchanges ${second}`)).toBe('e');
  expect(await order(`plchanges ${first} 0:2`)).toBe('d');
  expect(await order('plchanges 0')).toBe('adce');
  const third = await version();
  await mpd.call(`rangeid ${ids[2]} 2:5`);
  expect(await mpd.fields(`plchanges ${third}`)).toMatchObject({
    Id: ids[2],
    Range: '2.000-5.000',
    duration: '3.000',
  });
});

test('a list of adds is one edit, and stops where a song is missing', async () => {
  const { mpd, order, player } = await queued();
  const adds = ['b', 'a', 'none', 'c'].map((name) => `addid x/${name}.wav`).join('\n');
  expect(await mpd.send(`command_list_ok_begin\n${adds}\ncommand_list_end`)).toEqual({
    lines: ['Id: 6', 'list_OK', 'Id: 7', 'list_OK'],
    end: 'ACK [50@2] {addid} No such song',
  });
  expect(await order()).toBe('abcdeba');
  await player.call('queue.undo');
  expect(await order()).toBe('abcde');
});

test('in random order the highest priority plays first, and loses its priority', async () => {
  const { mpd, ids } = await queued();
  for (const command of ['play 0', `prioid 9 ${ids[1]}`, 'random 1', 'prio 200 4', 'prio 50 2'])
    await mpd.call(command);
  expect(await mpd.values('playlistinfo', 'Prio')).toEqual(['9', '50', '200']);
  for (const song of ['4', '2', '1', '3']) {
    await mpd.call('next');
    expect((await mpd.fields('status')).song).toBe(song);
  }
  expect(await mpd.values('playlistinfo', 'Prio')).toEqual([]);
});

test('in a list of deletes, each position counts after the deletes before it', async () => {
  const { mpd, order, ids, player } = await queued();
  const list = (...lines) => mpd.send(`command_list_begin\n${lines.join('\n')}\ncommand_list_end`);
  expect((await list('delete 1', 'delete 1', 'delete 3')).end).toContain('ACK [2@2]');
  expect(await order()).toBe('ade');
  await player.call('queue.undo');
  const ended = await list(...[4, 0, 4].map((index) => `deleteid ${ids[index]}`));
  expect(ended.end).toContain('ACK [50@2]');
  expect(await order()).toBe('bcd');
});
