import { REPLAY_GAIN_MODES } from '../../../tags/replay-gain.js';
import { Ack } from '../ack.js';
import { booleanOf, floatOf, integerOf, unsignedOf } from '../arguments.js';
import type { Context, MpdCommand, MpdCommands } from '../context.js';
import type { QueueState } from '../queue-view.js';

type Locate = (queue: QueueState, text: string) => number;

const byPosition: Locate = (queue, text) => queue.positionAt(text);
const byId: Locate = (queue, text) => queue.positionOfId(text);

async function requirePlaying({ server }: Context): Promise<void> {
  const { player } = await server.queue.read();
  if (player.state === 'stopped') throw new Ack('playerSync', 'Not playing');
}

const playing = (locate: Locate): MpdCommand => ({
  args: [0, 1],
  async run({ server }, [text = '-1']) {
    const queue = await server.queue.read();
    const id = integerOf(text) === -1 ? undefined : queue.ids[locate(queue, text)];
    server.fault = undefined;
    if (id !== undefined) await server.player.call('jump', id, undefined, false);
    else await server.player.call('play');
  },
});

const seeking = (locate: Locate): MpdCommand => ({
  args: [2, 2],
  async run({ server }, [text, time]) {
    const seconds = floatOf(time);
    if (seconds < 0) throw new Ack('argument', `Negative value not allowed: ${time}`);
    const queue = await server.queue.read();
    const id = queue.ids[locate(queue, text)];
    const isHeard = queue.player.state !== 'stopped' && queue.player.current?.id === id;
    await (isHeard
      ? server.player.run('seek', { seconds })
      : server.player.call('jump', id, seconds, true));
  },
});

const stepping = (direction: 'next' | 'previous'): MpdCommand => ({
  async run(context) {
    await requirePlaying(context);
    await context.server.player.call('step', direction);
  },
});

const setting = (change: (context: Context, text: string) => Promise<unknown>): MpdCommand => ({
  args: [1, 1],
  run: (context, [text]) => change(context, text),
});

/** The commands of the transport, and its options. */
export const PLAYBACK_COMMANDS: MpdCommands = {
  play: playing(byPosition),
  playid: playing(byId),
  pause: {
    args: [0, 1],
    async run({ server }, [text]) {
      const wanted = text === undefined ? undefined : booleanOf(text);
      const { player } = await server.queue.read();
      await server.player.run((wanted ?? player.state === 'playing') ? 'pause' : 'resume');
    },
  },
  stop: { run: ({ server }) => server.player.run('stop') },
  next: stepping('next'),
  previous: stepping('previous'),
  seek: seeking(byPosition),
  seekid: seeking(byId),
  seekcur: {
    args: [1, 1],
    async run(context, [time]) {
      const seconds = floatOf(time);
      await requirePlaying(context);
      await context.server.player.run('seek', { seconds, relative: /^[-+]/.test(time) });
    },
  },
  random: setting(async ({ server }, text) => {
    const on = booleanOf(text);
    // A shuffle by album stays one.
    if (on !== (await server.queue.read()).player.isRandom)
      await server.player.run('shuffle', { on });
  }),
  repeat: setting(({ server }, text) =>
    server.player.call('setOptions', { repeats: booleanOf(text) }),
  ),
  consume: setting(({ server }, text) =>
    server.player.call('setOptions', { consumes: booleanOf(text) }),
  ),
  single: setting(({ server }, single) => {
    if (single !== '0' && single !== '1' && single !== 'oneshot')
      throw new Ack('argument', 'Unrecognized single mode, expected 0, 1, or oneshot');
    return server.player.call('setOptions', { single });
  }),
  crossfade: setting(({ server }, text) =>
    server.player.run('crossfade', { seconds: unsignedOf(text) }),
  ),
  setvol: setting(({ server }, text) =>
    server.player.run('volume', { percent: unsignedOf(text, 100) }),
  ),
  volume: setting(({ server }, text) =>
    server.player.run('volume', { percent: integerOf(text, -100, 100), relative: true }),
  ),
  getvol: {
    run: async ({ server, reply }) =>
      reply.field('volume', Math.round((await server.queue.read()).player.volume)),
  },
  replay_gain_mode: setting(async ({ server }, text) => {
    const { isRandom } = (await server.queue.read()).player;
    const mode = text === 'auto' ? (isRandom ? 'track' : 'album') : text;
    if (!REPLAY_GAIN_MODES.some((each) => each === mode))
      throw new Ack('argument', 'Unrecognized replay gain mode');
    await server.player.run('replaygain', { mode });
  }),
  replay_gain_status: {
    run: async ({ server, reply }) =>
      reply.field('replay_gain_mode', (await server.queue.read()).player.replayGain),
  },
};
