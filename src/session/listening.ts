import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Subject } from 'rxjs';
import type { Engine } from '../player/engine.js';
import { causeOf } from '../system/errors.js';
import { configFolder } from '../system/folders.js';
import { TaskQueue } from '../system/task-queue.js';
import { isInheritedPath } from '../tags/entry.js';
import { type HeardTrack, listensOf } from './listens.js';

/** Looks for the tables' names only, so that a player without them loads no parser. */
async function mayWantReports(): Promise<boolean> {
  const text = await readFile(join(configFolder(), 'config.toml'), 'latin1').catch(() => '');
  // UTF-16 has a zero beside each letter.
  return /listenbrainz|hooks/i.test(text.replaceAll('\0', ''));
}

/** Passes what is heard on to the history, and to the scrobbler and the user's command if any. */
export class Listening {
  /** Emits each listen once it is in the history. */
  readonly listens$ = new Subject<HeardTrack>();
  private readonly tasks = new TaskQueue();
  private endReports: (() => Promise<void>) | undefined;

  /** `folder` is where the player saves its state, if it does. */
  constructor(engine: Engine, folder?: string) {
    const run = (task: () => Promise<void>): void =>
      void this.tasks
        .run(task)
        .catch((error) =>
          engine.log$.next({ level: 'warn', source: 'history', text: causeOf(error) }),
        );
    run(async () => {
      if (!(await mayWantReports())) return;
      const { startTrackReports } = await import('./track-reports.js');
      this.endReports = await startTrackReports(engine, this.listens$, folder);
    });
    listensOf(engine).subscribe((heard) => {
      if (isInheritedPath(heard.track.path)) return;
      const entry = engine.order.items.find(({ id }) => id === heard.track.id)?.entry;
      run(async () => {
        const { recordListen } = await import('./record-listen.js');
        await recordListen(heard, entry).finally(() => this.listens$.next(heard));
      });
    });
  }

  /** Resolves when every listen so far is on the disk. */
  async close(): Promise<void> {
    await this.tasks.settled();
    await this.endReports?.();
  }
}
