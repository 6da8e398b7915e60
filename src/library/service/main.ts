// The entry point of the library's process. It holds the collection, and ends when its parent does.
import { readConfig } from '../../system/config.js';
import { emit, serve } from '../../system/rpc-server.js';
import { Library } from '../library.js';
import { LibraryMethods, type LibraryStatus, statusOf } from './methods.js';

export type LibraryEvent = { status: LibraryStatus } | { warning: string } | { message: unknown };

/** What an extension gets: a module, such as the MPD server, that runs beside the collection. */
export interface ExtensionHost {
  library: Library;
  methods: LibraryMethods;
  /** Calls `listener` whenever the collection, the folders or a scan's progress has changed. */
  onChange(listener: () => void): void;
  /** Sends a message to the engine's end of the extension. */
  send(message: unknown): void;
}

/** An extension's default export. It resolves to the receiver of the engine's messages. */
export type Extension<Options = never, Message = never> = (
  host: ExtensionHost,
  options: Options,
) => Promise<(message: Message) => void>;

const listeners: (() => void)[] = [];
let receiver: ReturnType<Extension> | undefined;

const opened = readConfig().then((config) => {
  const library: Library = new Library(config.library.folders, {
    changed() {
      methods.noteChange();
      emit<LibraryEvent>({ status: statusOf(library) });
      for (const listener of listeners) listener();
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
  async extend(url: string, options: unknown): Promise<void> {
    receiver = Promise.all([import(url), opened]).then(([module, parts]) => {
      const host: ExtensionHost = {
        ...parts,
        onChange: (listener) => void listeners.push(listener),
        send: (message) => emit<LibraryEvent>({ message }),
      };
      return (module.default as Extension)(host, options as never);
    });
    await receiver;
  },
  async tell(message: unknown): Promise<void> {
    (await receiver)?.(message as never);
  },
};
export type LibraryProcess = typeof entry;

// `process.exit` would wait for a thread that is stuck on a dead network drive.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
serve(entry);
