import { Ack } from '../ack.js';
import type { MpdCommands } from '../context.js';
import { LIMITS } from '../limits.js';

function checkChannel(name: string): void {
  if (!/^[\w.:-]+$/.test(name)) throw new Ack('argument', 'invalid channel name');
}

/** The commands with which clients send messages to each other. */
export const CHANNEL_COMMANDS: MpdCommands = {
  subscribe: {
    args: [1, 1],
    run({ server, client: { channels } }, [name]) {
      checkChannel(name);
      if (channels.has(name)) throw new Ack('exist', 'already subscribed to this channel');
      if (channels.size >= LIMITS.channels) throw new Ack('exist', 'subscription list is full');
      channels.add(name);
      server.notify('subscription');
    },
  },
  unsubscribe: {
    args: [1, 1],
    run({ server, client }, [name]) {
      if (!client.channels.delete(name)) throw new Ack('noExist', 'not subscribed to this channel');
      server.notify('subscription');
    },
  },
  channels: {
    async run({ server, reply }) {
      const names = new Set([...server.clients].flatMap(({ channels }) => [...channels]));
      await reply.each([...names].sort(), (name) => reply.field('channel', name));
    },
  },
  readmessages: {
    run: ({ client, reply }) =>
      reply.each(client.messages.splice(0), ([channel, message]) =>
        reply.fields({ channel, message }),
      ),
  },
  sendmessage: {
    args: [2, 2],
    run({ server }, [name, text]) {
      checkChannel(name);
      const receivers = [...server.clients].filter(
        ({ channels, messages }) => channels.has(name) && messages.length < LIMITS.messages,
      );
      if (receivers.length === 0) throw new Ack('noExist', 'nobody is subscribed to this channel');
      for (const receiver of receivers) {
        receiver.messages.push([name, text]);
        receiver.notify('message');
      }
    },
  },
};
