// The entry point of the library's process. It holds the collection, and ends when its parent does.
import { readConfig } from '../../system/config.js';
import { emit, serve } from '../../system/rpc-server.js';
import { Library } from '../library.js';
import { LibraryMethods, type LibraryStatus, statusOf } from './methods.js';

export type LibraryEvent = { status: LibraryStatus } | { warning: string };

const opened = readConfig().then((config) => {
  const library: Library = new Library(config.library.folders, {
    changed() {
      methods.noteChange();
      emit<LibraryEvent>({ status: statusOf(library) });
    },
    warn: (warning) => emit<LibraryEvent>({ warning }),
  });
  const methods = new LibraryMethods(library);
  return { library, methods };
});

const entry = {
  async call(name: keyof LibraryMethods, args: unknown[]): Promise<unknown> {
    const { library, methods } = await opened;
    await library.records.refresh();
    return Reflect.apply(methods[name], methods, args);
  },
};
export type LibraryProcess = typeof entry;

// `process.exit` would wait for a thread that is stuck on a dead network drive.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
serve(entry);
