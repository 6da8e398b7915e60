import { expect, test } from 'vitest';
import { mpdDaemon } from '../../support/mpd.js';

test('a command list stops at its first failure, and the ACK gives its place', async () => {
  const { mpd } = await mpdDaemon();
  expect(mpd.greeting).toMatch(/^OK MPD 0\.23\./);
  expect(await mpd.send('command_list_ok_begin\nping\nping 1\nping\ncommand_list_end')).toEqual({
    lines: ['list_OK'],
    end: 'ACK [2@1] {ping} wrong number of arguments for "ping"',
  });
});
