import { createHash, timingSafeEqual } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Ack } from '../ack.js';
import { unsignedOf } from '../arguments.js';
import { type Context, type MpdCommands, SUBSYSTEMS } from '../context.js';
import { TAG_NAMES, tagNamed } from '../song.js';

/** Each wrong password takes this long, which slows guessing. */
const WRONG_PASSWORD_MS = 250;
const BINARY_BYTES = { least: 64, most: 8 * 1024 * 1024 };

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

function changeTagTypes({ client: { tagTypes } }: Context, action: string, names: string[]): void {
  if (action === 'all' || action === 'clear') {
    if (names.length > 0) throw new Ack('argument', 'Too many arguments');
    tagTypes.clear();
    if (action === 'all') for (const tag of TAG_NAMES) tagTypes.add(tag);
    return;
  }
  if (action !== 'enable' && action !== 'disable') throw new Ack('argument', 'Unknown sub command');
  if (names.length === 0) throw new Ack('argument', 'Not enough arguments');
  const tags = names.map((name) => {
    const tag = tagNamed(name);
    if (!tag) throw new Ack('argument', 'Unknown tag type');
    return tag;
  });
  for (const tag of tags) tagTypes[action === 'enable' ? 'add' : 'delete'](tag);
}

function listCommands({ server, client, reply }: Context, areAllowed: boolean): void {
  for (const name of [...server.commands.keys()].sort()) {
    const isAllowed = client.isAuthorized || server.commands.get(name)?.isOpen === true;
    if (isAllowed === areAllowed) reply.field('command', name);
  }
}

/** The commands that set up a connection, and that tell what the server can do. */
export const CONNECTION_COMMANDS: MpdCommands = {
  ping: { isOpen: true, run: () => {} },
  close: { isOpen: true, args: [0, Infinity], run: ({ client }) => client.close() },
  idle: {
    args: [0, Infinity],
    run({ client }, names) {
      const subsystems = names.map((name) => {
        const subsystem = SUBSYSTEMS.find((each) => each === name.toLowerCase());
        if (!subsystem) throw new Ack('argument', `Unrecognized idle event: ${name}`);
        return subsystem;
      });
      client.idle(subsystems.length > 0 ? subsystems : SUBSYSTEMS);
    },
  },
  password: {
    isOpen: true,
    args: [1, 1],
    async run({ server: { password }, client }, [given]) {
      if (password === undefined || !timingSafeEqual(digest(given), digest(password))) {
        await sleep(WRONG_PASSWORD_MS);
        throw new Ack('password', 'incorrect password');
      }
      client.isAuthorized = true;
    },
  },
  binarylimit: {
    isOpen: true,
    args: [1, 1],
    run({ client }, [text]) {
      const bytes = unsignedOf(text, BINARY_BYTES.most);
      if (bytes < BINARY_BYTES.least) throw new Ack('argument', 'Value too small');
      client.binaryLimit = bytes;
    },
  },
  tagtypes: {
    isOpen: true,
    args: [0, Infinity],
    run(context, [action, ...names]) {
      if (action !== undefined) return changeTagTypes(context, action, names);
      for (const tag of TAG_NAMES)
        if (context.client.tagTypes.has(tag)) context.reply.field('tagtype', tag);
    },
  },
  commands: { isOpen: true, run: (context) => listCommands(context, true) },
  notcommands: { isOpen: true, run: (context) => listCommands(context, false) },
};
