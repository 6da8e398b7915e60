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
