import { type ChildProcess, spawn } from 'node:child_process';
import { EventEmitter } from 'node:events';
import { fileURLToPath } from 'node:url';
import type { Device } from 'chainplay/plugin';
import type { Reply, Request } from './protocol.js';

const TICK_MS = 250;
const TIMEOUT_MS = { opening: 8000, playing: 3000 };
const PROBLEMS = { opening: 'no sound device can be opened', playing: 'lost the sound device' };

/** An audio library that runs in a child process, where its messages and crashes do no harm. */
export interface Driver {
  /** The library's name in error messages. */
  readonly name: string;
  /** The module that the process runs. It calls `serve`. */
  readonly script: URL;
}

/** Starts and watches a driver's process. Emits each `reply`, and at most one `failure`. */
export class DeviceProcess extends EventEmitter<{ reply: [Reply]; failure: [Error] }> {
  /** Whether audio is waiting to be played, in which case the process must keep replying. */
  isBusy = (): boolean => false;
  readonly #child: ChildProcess;
  readonly #exited: Promise<unknown>;
  readonly #watchdog = setInterval(() => this.#watch(), TICK_MS).unref();
  #phase: keyof typeof PROBLEMS = 'opening';
  #quietMs = 0;
  #asking = false;
  #failure?: Error;

  constructor({ name, script }: Driver) {
    super();
    this.#child = spawn(process.execPath, [fileURLToPath(script)], {
      // A separate session keeps the terminal's Ctrl-C from reaching the process.
      detached: process.platform !== 'win32',
      windowsHide: true,
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    this.#exited = new Promise((resolve) => this.#child.on('exit', resolve).on('error', resolve));
    this.#child.on('error', (error) => this.#fail(`cannot start ${name} (${error.message})`));
    this.#child.on('exit', (code, signal) => {
      this.#lose(`${name} ended with ${signal ?? `status ${code}`}`);
    });
    this.#child.on('message', (reply: Reply) => {
      this.#quietMs = 0;
      this.#phase = 'playing';
      if (reply.type === 'error') this.#fail(reply.message);
      else if (!this.#failure) this.emit('reply', reply);
    });
  }

  /** Serialises `request` at once. A failed send is reported when the process exits. */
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

  /** The timeout counts ticks, so that time spent suspended is not blamed on the device. */
  #watch(): void {
    this.#quietMs = this.#asking || this.isBusy() ? this.#quietMs + TICK_MS : 0;
    if (this.#quietMs > TIMEOUT_MS[this.#phase]) this.#lose('it does not answer');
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

/** Asks a driver for its devices, in a process that ends afterwards. */
export async function listDevices(driver: Driver): Promise<Device[]> {
  const child = new DeviceProcess(driver);
  try {
    return (await child.ask({ type: 'list' }, 'devices')).devices;
  } finally {
    await child.end();
  }
}
