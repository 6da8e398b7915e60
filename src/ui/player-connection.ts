import type { Client } from '../remote/client.js';
import type { Method, Params } from '../remote/commands.js';
import type { Result } from '../remote/handlers.js';
import { launch } from '../remote/launch.js';
import type { Stream, Streams } from '../remote/streams.js';
import type { Status } from '../session/status.js';
import { causeOf } from '../system/errors.js';
import type { Level } from './view.js';

const MOST_RESTARTS = 3;
const RESTART_WINDOW_MS = 60_000;
/** Positions come ten times a second. A longer silence is a stall, in which nothing is heard. */
const MOST_GUESSED_SECONDS = 0.2;

interface Follower {
  start(client: Client): () => void;
  stop(): void;
}

/** The screen's line to the engine. It outlives the engine, and starts another when that dies. */
export class Link {
  private client: Client;
  private latest: Status;
  private latestAtMs = performance.now();
  private readonly followers = new Set<Follower>();
  private isLeaving = false;
  private endsPlayer = false;
  private hasEnded = false;

  constructor(client: Client, status: Status) {
    this.client = client;
    this.latest = status;
  }

  get status(): Status {
    const { latest } = this;
    if (latest.state !== 'playing' || !latest.track) return latest;
    const passed = Math.min(MOST_GUESSED_SECONDS, (performance.now() - this.latestAtMs) / 1000);
    return { ...latest, position: latest.position + passed };
  }

  /** Keeps `status` current. */
  watch(onStatus: () => void, onPosition: () => void): void {
    const take = (status: Status, tell: () => void): void => {
      [this.latest, this.latestAtMs] = [status, performance.now()];
      tell();
    };
    this.follow('status', (status) => take(status, onStatus));
    this.follow('position', (position) => take({ ...this.latest, position }, onPosition));
  }

  readonly call = <M extends Method>(method: M, params?: Params<M>): Promise<Result<M>> =>
    this.client.call(method, { cwd: workingFolder(), ...params } as Params<M>);

  readonly follow = <S extends Stream>(
    stream: S,
    listener: (value: Streams[S]) => void,
  ): (() => void) => {
    const start = (client: Client): (() => void) => client.follow(stream, listener);
    const follower = { start, stop: start(this.client) };
    this.followers.add(follower);
    return () => {
      if (this.followers.delete(follower)) follower.stop();
    };
  };

  /** Resolves when the player has quit or been left. Rejects when it cannot be kept running. */
  async keepAlive(say: (text: string, level: Level) => void): Promise<void> {
    let deaths: number[] = [];
    while ((await this.client.ended) === 'lost' && !this.isLeaving) {
      const nowMs = performance.now();
      deaths = [...deaths.filter((atMs) => nowMs - atMs < RESTART_WINDOW_MS), nowMs];
      if (deaths.length > MOST_RESTARTS) {
        throw new Error(
          `the player died ${deaths.length} times in a minute; chainplay daemon --verbose may show why`,
        );
      }
      say('the player died; starting it again', 'warn');
      this.client = await launch(['--recover']).catch((error) => {
        throw new Error(`the player died, and did not start again: ${causeOf(error)}`);
      });
      if (this.isLeaving) this.leave(this.endsPlayer);
      else for (const follower of this.followers) follower.stop = follower.start(this.client);
      say('the player died, and was started again', 'warn');
    }
    this.hasEnded = true;
  }

  leave(endsPlayer: boolean): void {
    [this.isLeaving, this.endsPlayer] = [true, endsPlayer];
    if (endsPlayer) this.client.call('quit').catch(() => {});
    else this.client.close();
  }

  /** For when there is no time to ask. Nothing is saved. */
  kill(): void {
    try {
      if (!this.hasEnded) process.kill(this.latest.pid, 'SIGKILL');
    } catch {
      // It has died by itself.
    }
  }
}

/** Nothing, when the folder has been removed. */
function workingFolder(): string | undefined {
  try {
    return process.cwd();
  } catch {
    return undefined;
  }
}
