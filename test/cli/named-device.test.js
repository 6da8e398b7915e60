import { describe, expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { numbered, wav } from '../support/signals.js';
import { SERVERS, soundServer, until } from '../support/sound-server.js';

const ARGS = ['a.wav', '--output', 'pulse,device=headphones'];
const withSong = ({ env }) => ({ env, cwd: scratch({ 'a.wav': wav(numbered(20 * 44100)) }) });

describe.for(SERVERS)('on %s', (kind) => {
  test('a device that does not exist is an error that lists those that do', async (context) => {
    const server = await soundServer(context, { kind });
    const { status, stderr } = await runCli(ARGS, withSong(server));
    expect(stderr).toContain('no device "headphones"; its devices are: card\n');
    expect([status, server.heard()]).toEqual([1, []]);
  });

  test('unplugging the named device pauses until it is back', async (context) => {
    const server = await soundServer(context, { kind });
    const plugIn = () => server.pactl('load-module', 'module-null-sink', 'sink_name=headphones');
    const isPlaying = async () =>
      /\theadphones\t.*RUNNING/.test(await server.pactl('list', 'short', 'sinks'));
    const module = (await plugIn()).trim();
    await server.pactl('set-default-sink', 'card');
    const player = startCli(ARGS, withSong(server));
    await until(async () => player.stderr.includes('Playing') && (await isPlaying()));
    // By then the player has settled, and notices the loss when it next asks for room.
    await server.settle(1);

    await server.pactl('unload-module', module);
    await until(() => player.stderr.includes('lost the sound device "headphones"; paused until'));
    await server.settle(0.5);
    await plugIn();
    await until(async () => player.stderr.includes('the device is back') && (await isPlaying()));
    expect(server.heard()).toEqual([]);
  });
});
