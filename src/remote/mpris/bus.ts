import { type EventEmitter, once } from 'node:events';
import { createRequire } from 'node:module';
import type * as Library from '@jellybrick/dbus-next';
import type { BusSocket } from '../mpris.js';

/** Its CommonJS build takes a fraction of the memory and time that its module build does. */
export const dbus: typeof Library = createRequire(import.meta.url)('@jellybrick/dbus-next');

/** The library cannot be given a path that holds one of these. */
const SEPARATORS = /[,;:]/;

async function join(path: string, onError: (error: unknown) => void): Promise<Library.MessageBus> {
  const bus = dbus.sessionBus({ busAddress: `unix:path=${path}` });
  const send = bus.send.bind(bus);
  // The library answers calls from promises of its own, where a throw would end the process.
  bus.send = (message) => {
    try {
      send(message);
    } catch (error) {
      onError(error);
    }
  };
  await once((bus as EventEmitter).on('error', onError), 'connect');
  return bus;
}

/** Connects to a bus. Whatever goes wrong with it later is told to `onError`, and never thrown. */
export async function connectBus(
  socket: BusSocket,
  onError: (error: unknown) => void,
): Promise<Library.MessageBus> {
  if (socket.kind === 'path' && !SEPARATORS.test(socket.name)) return join(socket.name, onError);
  const { throughRelay } = await import('./relay.js');
  return throughRelay(socket, (path) => join(path, onError));
}
