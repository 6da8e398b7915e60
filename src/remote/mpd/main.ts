// The MPD server's entry point. The library's process loads it when engine/bridge.ts asks.
import type { Server } from 'node:net';
import type { ExtensionHost } from '../../library/service/main.js';
import { listen } from './listen.js';
import type { ServerOptions, ToServer } from './messages.js';
import { MpdServer } from './server.js';

export default async function serveMpd(
  host: ExtensionHost,
  { addresses, password }: ServerOptions,
): Promise<(message: ToServer) => void> {
  const server = new MpdServer(host, password);
  // This loads the collection and starts a scan, so no client finds the library empty by mistake.
  await host.methods.status();
  const listeners: Server[] = [];
  try {
    for (const address of addresses)
      listeners.push(await listen(address, (socket) => server.accept(socket, 'path' in address)));
  } catch (error) {
    for (const listener of listeners) listener.close();
    throw error;
  }
  return (message) => {
    if ('changed' in message) for (const subsystem of message.changed) server.notify(subsystem);
    else if ('fault' in message) {
      server.fault = message.fault;
      server.notify('player');
    } else server.player.receive(message);
  };
}
