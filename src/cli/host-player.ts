import { once } from 'node:events';
import { join } from 'node:path';
import { CrashRecord } from '../chain-editor/crash-record.js';
import { dispatcherFor } from '../remote/handlers.js';
import { offerMpd } from '../remote/mpd.js';
import { offerMpris } from '../remote/mpris.js';
import { claimPlayerFolder } from '../remote/player-folder.js';
import { ControlSocket } from '../remote/server.js';
import { socketPath } from '../remote/socket-path.js';
import { releaseMemoryWhenQuiet } from '../session/memory-release.js';
import { Session } from '../session/session.js';
import { causeOf, UsageError } from '../system/errors.js';
import { StoredFile } from '../system/stored-file.js';
import { type ListeningFlags, runOptions } from './flags.js';
import { NowPlaying } from './now-playing.js';
import type { Run } from './run.js';

interface Hosting {
  /** A daemon requires the control socket, and keeps running when the queue ends. */
  isDaemon: boolean;
  recovers?: boolean;
}

async function claimSocket({ isDaemon }: Hosting, run: Run): Promise<ControlSocket | undefined> {
  try {
    const control = await ControlSocket.claim();
    if (!control && isDaemon)
      throw new Error('a player is running already; chainplay ctl quit ends it');
    return control;
  } catch (error) {
    if (isDaemon) throw error;
    run.messages.log({ level: 'warn', source: 'socket', text: causeOf(error) });
    return undefined;
  }
}

/** The note lies beside the socket, whose folder is usually in memory. A named pipe has no folder. */
function openCrashRecord(folder: string, run: Run): Promise<CrashRecord> {
  const notePath =
    process.platform === 'win32' ? join(folder, 'running-filter') : `${socketPath()}.filter`;
  const warn = (text: string): void => run.messages.log({ level: 'warn', source: 'state', text });
  return CrashRecord.open(notePath, new StoredFile('crashed-filters.json', warn, folder));
}

/**
 * Runs the engine in this process with a plain status line, until the queue ends or the user quits.
 */
export async function hostPlayer(
  inputs: string[],
  flags: ListeningFlags,
  hosting: Hosting,
  run: Run,
): Promise<void> {
  const { isDaemon, recovers } = hosting;
  const resumes = inputs.length === 0 && flags.find === undefined;
  const stays = isDaemon || flags.mpd !== undefined || (resumes && flags.midiIn !== undefined);
  const signal = run.catchInterruption();
  const interrupted = once(signal, 'abort');
  const options = runOptions(flags);
  run.terminal.setBlocking(false);
  const control = await claimSocket(hosting, run);
  let session: Session | undefined;
  let crashes: CrashRecord | undefined;
  try {
    // Only a player that holds a socket saves, so that two never overwrite each other's files.
    const folder = control && (await claimPlayerFolder());
    crashes = folder ? await openCrashRecord(folder, run) : undefined;
    session = await Session.start({ options, folder, recovers });
    if (crashes) crashes.isStarting = false;
    const { engine, quitting } = session;
    const quitRequested = once(quitting.signal, 'abort');
    const nowPlaying = new NowPlaying(engine, run.terminal, flags.start);
    run.messages.follow(engine);
    releaseMemoryWhenQuiet(engine, session.changed$);
    if (signal.aborted) return;
    if (resumes) await session.resume({ startSeconds: flags.start, plays: !isDaemon });
    if (resumes && engine.queue.length === 0 && !stays) {
      throw new UsageError(
        'there is nothing to resume; name something to play, or run chainplay demo',
      );
    }
    await offerMpd(session, folder, flags.mpd !== undefined);
    const found =
      flags.find === undefined
        ? []
        : [(await import('../session/library-inputs.js')).foundInput(session, flags.find)];
    const queued = resumes ? undefined : session.open([...found, ...inputs], flags.start);
    control?.serve(session, dispatcherFor(session));
    void offerMpris(session);
    if (isDaemon) session.reportFailures();
    const ended = Promise.all([queued, stays ? quitRequested : engine.finished()]);
    await Promise.race([ended, quitRequested, interrupted]);
    nowPlaying.announce();
    if (isDaemon) run.messages.status = 0;
  } finally {
    // Save the state before releasing the socket, so that the next player reads the saved state.
    await session?.close();
    await crashes?.close();
    await control?.close();
  }
}
