import { lstatSync, rmSync } from 'node:fs';
import { filter } from 'rxjs';
import type { ExtensionLink, LibraryService } from '../../../library/service/client.js';
import type { Session } from '../../../session/session.js';
import { causeOf, UsageError } from '../../../system/errors.js';
import { StoredFile } from '../../../system/stored-file.js';
import type { Subsystem } from '../context.js';
import type { ServerOptions, ToEngine, ToServer } from '../messages.js';
import { changesOf } from './changes.js';
import { EngineMethods } from './methods.js';
import { PlaybackOptions } from './options.js';

/** A server whose process has died starts again after this long. */
const RESTART_MS = 1000;

/** The engine's end of the MPD server: it answers the server's calls, and reports each change. */
class Bridge {
  private readonly session: Session;
  private readonly library: LibraryService;
  private readonly methods: EngineMethods;
  private readonly changed = new Set<Subsystem>();
  private link?: ExtensionLink;

  constructor(session: Session, library: LibraryService, playback: PlaybackOptions) {
    this.session = session;
    this.library = library;
    this.methods = new EngineMethods(session, playback);
    changesOf(session, playback).subscribe((subsystem) => {
      if (this.changed.size === 0) setImmediate(() => this.sendChanges());
      this.changed.add(subsystem);
    });
    session.engine.faults$
      .pipe(filter(({ kind }) => kind === 'input' || kind === 'output'))
      .subscribe(({ subject, message }) => this.send({ fault: `${subject}: ${message}` }));
  }

  async start(options: ServerOptions): Promise<void> {
    const module = new URL('../main.js', import.meta.url);
    const link = this.library.extend(module, options, (call) => this.answer(call, link));
    this.link = link;
    await link.started;
    const restart = (): unknown => this.start(options).catch((error) => warn(this.session, error));
    void link.lost.then((hasDied) => {
      if (hasDied) setTimeout(restart, RESTART_MS).unref();
      else removeSockets(options);
    });
  }

  private send(message: ToServer): void {
    this.link?.send(message);
  }

  private sendChanges(): void {
    if (this.changed.size > 0) this.send({ changed: [...this.changed] });
    this.changed.clear();
  }

  private async answer({ id, method, args }: ToEngine, link: ExtensionLink): Promise<void> {
    const { methods } = this;
    let reply: ToServer;
    try {
      reply = { id, result: await Reflect.apply(methods[method as 'run'], methods, args) };
    } catch (error) {
      reply = { id, error: causeOf(error), isUsageError: error instanceof UsageError };
    }
    this.sendChanges();
    link.send(reply);
  }
}

const warn = ({ engine }: Session, cause: unknown): void =>
  engine.log$.next({ level: 'warn', source: 'mpd', text: causeOf(cause) });

function removeSockets({ addresses }: ServerOptions): void {
  for (const address of addresses) {
    try {
      if ('path' in address && lstatSync(address.path).isSocket()) rmSync(address.path);
    } catch {
      // The next server replaces a socket that is left.
    }
  }
}

/**
 * Starts the MPD server in the library's process, and resolves once it listens. `folder` is where
 * the player saves its state, if it does.
 */
export async function startMpd(
  session: Session,
  options: ServerOptions,
  folder: string | undefined,
): Promise<void> {
  const file = folder
    ? new StoredFile('mpd.json', (text) => warn(session, text), folder)
    : undefined;
  const playback = new PlaybackOptions(session.engine, file);
  await playback.load();
  await new Bridge(session, await session.library(), playback).start(options);
}
