// Holds the UDP socket, so that a flood takes no time from the thread that feeds the sound card.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { type Address, decode, encode, LOOPBACK, type Message } from '../plugin-ui/protocol.js';
import { serve } from '../system/rpc-server.js';
import { ReceiveBuffer, type Received } from './receive-buffer.js';

const buffers = new Map<string, ReceiveBuffer>();
const socket = createSocket({ type: 'udp4', lookup: (_, __, done) => done(null, LOOPBACK, 4) });
let onBuffered: (() => void) | undefined;

function send({ port, path }: Address, message: Message): void {
  try {
    socket.send(encode(path, message), port, LOOPBACK, () => {});
  } catch {
    // OSC cannot encode a configure value that contains a NUL.
  }
}

socket.on('message', (packet, { port: from }) => {
  const address = packet.toString('latin1', 0, Math.max(0, packet.indexOf(0)));
  const path = address.slice(0, address.lastIndexOf('/'));
  const buffer = buffers.get(path);
  if (!buffer) return;
  buffer.add({ path, from, message: decode(path, packet) });
  onBuffered?.();
});

const methods = {
  /** Binds the socket, and resolves to its UDP port. */
  async listen(): Promise<number> {
    await Promise.all([once(socket, 'listening'), socket.bind(0, LOOPBACK)]);
    return socket.address().port;
  },
  openPath: (path: string): void => void buffers.set(path, new ReceiveBuffer()),
  closePath: (path: string): void => void buffers.delete(path),
  send(to: Address, messages: readonly Message[]): void {
    for (const message of messages) send(to, message);
  },
  /** Resolves to the buffered messages as soon as there are any. */
  async receive(): Promise<Received[]> {
    for (;;) {
      const batch = [...buffers.values()].flatMap((buffer) => buffer.drain());
      if (batch.length > 0) return batch;
      await new Promise<void>((resolve) => {
        onBuffered = resolve;
      });
      onBuffered = undefined;
    }
  },
  close: (): Promise<void> => new Promise((resolve) => socket.close(resolve)),
};
export type SocketThread = typeof methods;

serve(methods);
