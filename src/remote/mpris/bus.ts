import { type EventEmitter, once } from 'node:events';
import { createRequire } from 'node:module';
import type * as Library from '@jellybrick/dbus-next';
import type { BusSocket } from '../mpris.js';

/** The D-Bus library. Its CommonJS build loads with far less time and memory than its ES module. */
export const dbus: typeof Library = createRequire(import.meta.url)('@jellybrick/dbus-next');

/** The library's address parser cannot handle a path that contains one of these. */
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
  // The library tells of a closed socket only on its private connection.
  const { _connection: connection } = bus as unknown as { _connection: EventEmitter };
  connection.on('end', () => (bus as EventEmitter).emit('error', new Error('the bus has gone')));
  await once((bus as EventEmitter).on('error', onError), 'connect');
  return bus;
}

/** Connects to a D-Bus bus. Errors after that are passed to `onError`, and never thrown. */
export async function connectBus(
  socket: BusSocket,
  onError: (error: unknown) => void,
): Promise<Library.MessageBus> {
  if (socket.kind === 'path' && !SEPARATORS.test(socket.name)) return join(socket.name, onError);
  const { throughRelay } = await import('./relay.js');
  return throughRelay(socket, (path) => join(path, onError));
}
