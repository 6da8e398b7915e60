import type { Collection } from '../../../library/collection.js';
import type { Context, MpdCommands } from '../context.js';
import { songsAt, writeSongs } from '../queue-songs.js';
import type { QueueState } from '../queue-view.js';

const STATES = { playing: 'play', paused: 'pause', stopped: 'stop' } as const;

/** Writes the times and the format of the song that is playing or paused. */
async function writeProgress(context: Context, queue: QueueState): Promise<void> {
  const { database, reply } = context;
  const { elapsed, track, current } = queue.player;
  // A song that has only just been asked for is not open yet, but the library knows it.
  const positions = current ? Int32Array.of(current.position) : new Int32Array();
  let known: ReturnType<Collection['track']> | undefined;
  for await (const [song] of songsAt(context, queue, positions, database))
    known = song?.track === undefined ? undefined : database.collection.track(song.track);
  const duration = track ? track.duration : known?.duration;
  const format = track
    ? { ...track.format, bits: track.isFloat ? undefined : track.bits }
    : known?.format;
  const isWholeFile = known?.duration && !known.fromSheet;
  reply.fields({
    time: `${Math.round(elapsed)}:${Math.round(duration ?? 0)}`,
    elapsed: elapsed.toFixed(3),
    bitrate: known && isWholeFile ? Math.round(known.size / 125 / (known.duration ?? 1)) : 0,
    duration: duration?.toFixed(3),
    audio: format && `${format.sampleRate}:${format.bits ?? 'f'}:${format.channels ?? 2}`,
  });
}

const totals = new WeakMap<Collection, Record<string, number>>();

function totalsOf(collection: Collection): Record<string, number> {
  const known = totals.get(collection);
  if (known) return known;
  const durations = collection.column('duration');
  let seconds = 0;
  for (let track = 0; track < collection.length; track++) seconds += durations.at(track) ?? 0;
  const counted = {
    artists: new Set(collection.column('artists').values.flatMap((names) => names ?? [])).size,
    albums: collection.column('album').values.length - 1,
    songs: collection.length,
    db_playtime: Math.floor(seconds),
  };
  totals.set(collection, counted);
  return counted;
}

/** The commands that report on the player. */
export const STATUS_COMMANDS: MpdCommands = {
  status: {
    async run(context) {
      const { server, reply } = context;
      const queue = await server.queue.read();
      const { player } = queue;
      reply.fields({
        volume: Math.round(player.volume),
        repeat: Number(player.repeats),
        random: Number(player.isRandom),
        single: player.single,
        consume: Number(player.consumes),
        partition: 'default',
        playlist: queue.version,
        playlistlength: queue.ids.length,
        mixrampdb: 0,
        state: STATES[player.state],
        xfade: Math.ceil(player.crossfadeSeconds) || undefined,
        song: player.current?.position,
        songid: player.current?.id,
      });
      if (player.state !== 'stopped') await writeProgress(context, queue);
      reply.fields({
        updating_db: server.library.progress && server.updateId,
        error: server.fault,
        nextsong: player.next?.position,
        nextsongid: player.next?.id,
      });
    },
  },
  currentsong: {
    async run(context) {
      const queue = await context.server.queue.read();
      const { current } = queue.player;
      if (current) await writeSongs(context, queue, Int32Array.of(current.position));
    },
  },
  clearerror: {
    run({ server }) {
      server.fault = undefined;
    },
  },
  stats: {
    async run({ server, reply }) {
      const { player } = await server.queue.read();
      reply.fields({
        uptime: Math.floor(process.uptime()),
        playtime: Math.floor(player.playedSeconds),
        ...totalsOf(server.library.collection),
        db_update: Math.floor(server.updatedAtMs / 1000),
      });
    },
  },
};
