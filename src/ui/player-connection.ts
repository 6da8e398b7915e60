import { BehaviorSubject, type Observable, Subject, switchMap } from 'rxjs';
import type { Client } from '../remote/client.js';
import type { Method, Params } from '../remote/commands.js';
import type { Result } from '../remote/handlers.js';
import { launch } from '../remote/launch.js';
import type { Stream, Streams } from '../remote/streams.js';
import type { Status } from '../session/status.js';
import { causeOf } from '../system/errors.js';
import type { Level } from './view.js';

const MAX_RESTARTS = 3;
const RESTART_WINDOW_MS = 60_000;
/** The player sends its position ten times a second. A longer gap means that playback has stalled. */
const MAX_EXTRAPOLATED_SECONDS = 0.2;

/** The screen's connection to the player. If the player dies, it starts another and reconnects. */
export class PlayerConnection {
  /** Emits after each change of `status`, and says whether only the position changed. */
  readonly changes$: Observable<'status' | 'position'>;
  private readonly client$: BehaviorSubject<Client>;
  private latest: Status;
  private latestAtMs = performance.now();
  private isLeaving = false;
  private endsPlayer = false;
  private hasEnded = false;

  constructor(client: Client, status: Status) {
    this.client$ = new BehaviorSubject(client);
    this.latest = status;
    const changes$ = new Subject<'status' | 'position'>();
    const update = (next: Status, change: 'status' | 'position'): void => {
      [this.latest, this.latestAtMs] = [next, performance.now()];
      changes$.next(change);
    };
    this.changes$ = changes$;
    this.observe('status').subscribe((next) => update(next, 'status'));
    this.observe('position').subscribe((position) =>
      update({ ...this.latest, position }, 'position'),
    );
  }

  /** The latest status, with the position extrapolated to this moment. */
  get status(): Status {
    const { latest } = this;
    if (latest.state !== 'playing' || !latest.track) return latest;
    const passed = Math.min(MAX_EXTRAPOLATED_SECONDS, (performance.now() - this.latestAtMs) / 1000);
    return { ...latest, position: latest.position + passed };
  }

  private get client(): Client {
    return this.client$.value;
  }

  readonly call = <M extends Method>(method: M, params?: Params<M>): Promise<Result<M>> =>
    this.client.call(method, { cwd: workingFolder(), ...params } as Params<M>);

  /** One of the player's streams, which continues across restarts of the player. */
  readonly observe = <S extends Stream>(stream: S): Observable<Streams[S]> =>
    this.client$.pipe(switchMap((client) => client.observe(stream)));

  /**
   * Restarts the player each time it dies. Resolves after a quit or a detach, and rejects if the
   * player keeps dying.
   */
  async keepAlive(say: (text: string, level: Level) => void): Promise<void> {
    let deaths: number[] = [];
    while ((await this.client.ended) === 'lost' && !this.isLeaving) {
      const nowMs = performance.now();
      deaths = [...deaths.filter((atMs) => nowMs - atMs < RESTART_WINDOW_MS), nowMs];
      if (deaths.length > MAX_RESTARTS) {
        throw new Error(
          `the player died ${deaths.length} times in a minute; chainplay daemon --verbose may show why`,
        );
      }
      say('the player died; starting it again', 'warn');
      const client = await launch(['--recover']).catch((error) => {
        throw new Error(`the player died, and did not start again: ${causeOf(error)}`);
      });
      this.client$.next(client);
      if (this.isLeaving) this.leave(this.endsPlayer);
      say('the player died, and was started again', 'warn');
    }
    this.hasEnded = true;
  }

  leave(endsPlayer: boolean): void {
    [this.isLeaving, this.endsPlayer] = [true, endsPlayer];
    if (endsPlayer) this.client.call('quit').catch(() => {});
    else this.client.close();
  }

  /** Kills the player, which saves nothing. For use while this process exits and cannot wait. */
  kill(): void {
    try {
      if (!this.hasEnded) process.kill(this.latest.pid, 'SIGKILL');
    } catch {
      // The player has already exited.
    }
  }
}

/** Returns undefined if the working folder has been removed. */
function workingFolder(): string | undefined {
  try {
    return process.cwd();
  } catch {
    return undefined;
  }
}
