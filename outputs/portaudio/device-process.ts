import { type ChildProcess, fork } from 'node:child_process';
import { EventEmitter } from 'node:events';
import type { Reply, Request } from './protocol.js';

const TICK_MS = 250;
const PATIENCE_MS = { opening: 8000, playing: 3000 };
const PROBLEMS = { opening: 'no sound device can be opened', playing: 'lost the sound device' };

/** The player's end of the process that owns PortAudio. Emits each `reply`, and one `failure`. */
export class DeviceProcess extends EventEmitter<{ reply: [Reply]; failure: [Error] }> {
  /** Tells whether audio is waiting, so that to hear nothing from the process is a fault. */
  isBusy = (): boolean => false;
  readonly #child: ChildProcess;
  readonly #exited: Promise<unknown>;
  readonly #watchdog = setInterval(() => this.#watch(), TICK_MS).unref();
  #phase: keyof typeof PROBLEMS = 'opening';
  #quietMs = 0;
  #asking = false;
  #failure?: Error;

  constructor() {
    super();
    this.#child = fork(new URL('./child.js', import.meta.url), {
      // A session of its own keeps the terminal's Ctrl-C away from it.
      detached: process.platform !== 'win32',
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    this.#exited = new Promise((resolve) => this.#child.on('exit', resolve).on('error', resolve));
    this.#child.on('error', (error) => this.#fail(`cannot start PortAudio (${error.message})`));
    this.#child.on('exit', (code, signal) => {
      this.#lose(`PortAudio ended with ${signal ?? `status ${code}`}`);
    });
    this.#child.on('message', (reply: Reply) => {
      this.#quietMs = 0;
      this.#phase = 'playing';
      if (reply.type === 'error') this.#fail(reply.message);
      else if (!this.#failure) this.emit('reply', reply);
    });
  }

  /** Copies `request` at once. A broken channel is reported by the exit that broke it. */
  send(request: Request): void {
    if (!this.#failure && this.#child.connected) this.#child.send(request, () => {});
  }

  /** Sends `request`, and waits for the reply of the given `type`. */
  ask<T extends Reply['type']>(request: Request, type: T): Promise<Extract<Reply, { type: T }>> {
    if (this.#failure) return Promise.reject(this.#failure);
    this.#asking = true;
    this.send(request);
    return new Promise((resolve, reject) => {
      const listen = (reply: Reply): void => {
        if (reply.type !== type) return;
        this.#asking = false;
        this.off('reply', listen).off('failure', reject);
        resolve(reply as Extract<Reply, { type: T }>);
      };
      this.on('reply', listen).once('failure', reject);
    });
  }

  async end(): Promise<void> {
    this.#fail('the sound device was closed');
    await this.#exited;
  }

  /** Counts ticks, so that time for which the player was stopped is not the device's fault. */
  #watch(): void {
    this.#quietMs = this.#asking || this.isBusy() ? this.#quietMs + TICK_MS : 0;
    if (this.#quietMs > PATIENCE_MS[this.#phase]) this.#lose('it does not answer');
  }

  #lose(cause: string): void {
    this.#fail(`${PROBLEMS[this.#phase]} (${cause})`);
  }

  #fail(message: string): void {
    if (this.#failure) return;
    this.#failure = new Error(message);
    clearInterval(this.#watchdog);
    this.#child.kill('SIGKILL');
    this.emit('failure', this.#failure);
  }
}
