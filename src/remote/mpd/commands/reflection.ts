import { AUDIO_EXTENSIONS } from '../../../playlist/kinds.js';
import { Ack } from '../ack.js';
import type { MpdCommands } from '../context.js';

/** The commands that describe the server. It has one partition. */
export const REFLECTION_COMMANDS: MpdCommands = {
  config: {
    run({ database, client, reply }) {
      if (!client.isLocal) throw new Ack('permission', 'Command only permitted to local clients');
      const { roots } = database;
      if (roots.length === 1) reply.field('music_directory', roots[0].path);
    },
  },
  urlhandlers: {
    run({ client, reply }) {
      if (client.isLocal) reply.field('handler', 'file://');
      for (const scheme of ['http://', 'https://']) reply.field('handler', scheme);
    },
  },
  decoders: {
    run({ reply }) {
      reply.field('plugin', 'chainplay');
      for (const extension of AUDIO_EXTENSIONS) reply.field('suffix', extension);
    },
  },
  listmounts: {
    run({ database, client, reply }) {
      for (const { uri, path } of database.roots)
        reply.fields({ mount: uri, storage: client.isLocal ? path : undefined });
    },
  },
  listpartitions: { run: ({ reply }) => reply.field('partition', 'default') },
  partition: {
    args: [1, 1],
    run(_, [name]) {
      if (name !== 'default') throw new Ack('noExist', 'partition does not exist');
    },
  },
};
