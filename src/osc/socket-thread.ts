// Holds the UDP socket, so that a flood takes no time from the thread that feeds the sound card.
import { createSocket } from 'node:dgram';
import { type MessagePort, parentPort } from 'node:worker_threads';
import { type Address, decode, encode, LOOPBACK, type Message } from '../plugin-ui/protocol.js';
import { Inbox } from './inbox.js';

/** What the engine tells this thread. It answers with its port number, then with lists of letters. */
export type Order =
  | { open: string }
  | { shut: string }
  | { to: Address; messages: readonly Message[] }
  | 'deliver'
  | 'end';

const engine = parentPort as MessagePort;
const inboxes = new Map<string, Inbox>();
const socket = createSocket({ type: 'udp4', lookup: (_, __, done) => done(null, LOOPBACK, 4) });
let isAwaited = true;

function deliver(): void {
  const letters = isAwaited ? [...inboxes.values()].flatMap((inbox) => inbox.take()) : [];
  if (letters.length === 0) return;
  isAwaited = false;
  engine.postMessage(letters);
}

function send({ port, path }: Address, message: Message): void {
  try {
    socket.send(encode(path, message), port, LOOPBACK, () => {});
  } catch {
    // A configure value with a NUL in it has no form in OSC.
  }
}

socket.on('message', (packet, { port: from }) => {
  const address = packet.toString('latin1', 0, Math.max(0, packet.indexOf(0)));
  const path = address.slice(0, address.lastIndexOf('/'));
  const inbox = inboxes.get(path);
  if (!inbox) return;
  inbox.add({ path, from, message: decode(path, packet) });
  deliver();
});

engine.on('message', (order: Order) => {
  if (order === 'deliver') {
    isAwaited = true;
    deliver();
  } else if (order === 'end') socket.close(() => engine.close());
  else if ('open' in order) inboxes.set(order.open, new Inbox());
  else if ('shut' in order) inboxes.delete(order.shut);
  else for (const message of order.messages) send(order.to, message);
});

socket.bind(0, LOOPBACK, () => engine.postMessage(socket.address().port));
