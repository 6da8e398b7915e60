import { type ChildProcess, spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { TimeLimits } from '../../plugin-runtime/loaded-plugin.js';
import { Crash } from '../../plugin-runtime/loaded-plugin.js';
import { Timeout } from '../../plugin-runtime/watchdog.js';
import { causeOf } from '../../system/errors.js';
import { CALL, type Driver, type Reply, type Request, type SharedMemory } from './driver.js';
import { libc } from './libc.js';
import { createMemoryFile, Mapping } from './mapping.js';
import { activityOf, crashOf } from './process-status.js';
import { HUNG_UP, NO_REPLY, SandboxChannel } from './sandbox-channel.js';

/** Waits are counted in slices, so that time during which the engine was suspended is left out. */
const SLICE_MS = 25;
const ASYNC_SLICE_MS = 1;
/** The time allowed for Node to start, which does not count against the plugin. */
const START_MS = 30_000;

type Args<F> = F extends (...args: infer A) => unknown ? A : never;
type Result<F> = F extends (...args: never[]) => infer R ? R : never;

/**
 * A child process that runs native code through the driver `D`. After a crash or a timeout the
 * process is ended, and that call and every later one throw.
 */
export class Sandbox<D extends Driver> {
  readonly memory: SharedMemory;
  private readonly limits: TimeLimits;
  private readonly mapping: Mapping;
  private readonly channel: SandboxChannel;
  private readonly child: ChildProcess;
  private end: Error | undefined;

  /**
   * `driver` is a module whose default export is a `MakeDriver<D>`. `usedBytes` shortens
   * `memory.buffer` for a caller that knows how much of it it needs, which spares garbage collections.
   */
  static async start<D extends Driver>(
    driver: URL,
    limits: TimeLimits,
    usedBytes?: number,
  ): Promise<Sandbox<D>> {
    const prints: string[] = [];
    try {
      const sandbox = new Sandbox<D>(driver, limits, usedBytes);
      sandbox.onPrint = (line) => prints.push(line);
      // Every object has `toString`, so a reply shows that the driver has loaded.
      await sandbox.callAsyncWithin(START_MS, { method: 'toString', args: [] });
      sandbox.onPrint = () => {};
      return sandbox;
    } catch (cause) {
      const reason = prints.find((line) => /^\w*Error/.test(line)) ?? causeOf(cause);
      throw new Error(`the sandbox for native plugins did not start: ${reason}`, { cause });
    }
  }

  private constructor(driver: URL, limits: TimeLimits, usedBytes?: number) {
    const script = fileURLToPath(new URL('./child.js', import.meta.url));
    const memoryFd = createMemoryFile();
    this.channel = new SandboxChannel();
    const { control, prints } = this.channel.childFds;
    this.limits = limits;
    this.mapping = new Mapping(memoryFd, usedBytes);
    this.memory = this.mapping.memory;
    this.child = spawn(process.execPath, [script, driver.href, String(process.pid)], {
      // A separate session keeps the terminal's Ctrl-C and Ctrl-Z from reaching the sandbox.
      detached: true,
      // Given this variable, Node parses certificates as it starts, which doubles its start-up time.
      env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
      stdio: ['ignore', prints, prints, control, memoryFd],
    });
    this.child.on('error', (error) => this.stop(error)).unref();
    for (const fd of [control, prints, memoryFd]) libc.close(fd);
  }

  /** Sets the listener for each line that the native code prints. */
  set onPrint(listener: (line: string) => void) {
    this.channel.flush();
    this.channel.onPrint = listener;
  }

  get isAlive(): boolean {
    return !this.end && this.child.exitCode === null && this.child.signalCode === null;
  }

  /** Runs the driver's `process`, blocking for at most the block time limit. */
  process(): void {
    this.send(CALL.process);
    if (this.wait(this.limits.blockMs) === CALL.message) this.reply();
  }

  /** Calls a driver method, blocking for at most the block time limit. */
  call<M extends keyof D & string>(method: M, ...args: Args<D[M]>): Result<D[M]> {
    return this.callWithin(this.limits.blockMs, { method, args });
  }

  /** Calls a slow driver method, blocking for at most the setup time limit. */
  callSetup<M extends keyof D & string>(method: M, ...args: Args<D[M]>): Result<D[M]> {
    return this.callWithin(this.limits.setupMs, { method, args });
  }

  /** Calls a driver method without blocking. No other call may be made until it settles. */
  callAsync<M extends keyof D & string>(method: M, ...args: Args<D[M]>): Promise<Result<D[M]>> {
    return this.callAsyncWithin(this.limits.setupMs, { method, args });
  }

  close(): void {
    this.stop(new Error('its sandbox is closed'));
  }

  private callWithin<T>(limitMs: number, request: Request): T {
    this.mapping.put(request);
    this.send(CALL.message);
    this.wait(limitMs);
    return this.reply();
  }

  /** Like `callAsync`, with a time limit of its own. */
  async callAsyncWithin<T>(limitMs: number, request: Request): Promise<T> {
    this.mapping.put(request);
    this.send(CALL.message);
    for (let waitedMs = 0; this.receive(ASYNC_SLICE_MS) === NO_REPLY; ) {
      if (waitedMs >= limitMs) throw this.stop(new Timeout(limitMs, false));
      const began = performance.now();
      await sleep(ASYNC_SLICE_MS);
      waitedMs += Math.min(performance.now() - began + ASYNC_SLICE_MS, SLICE_MS);
    }
    return this.reply();
  }

  private send(byte: number): void {
    if (this.end) throw this.end;
    this.channel.send(byte);
  }

  private receive(ms: number): number {
    if (this.end) throw this.end;
    const received = this.channel.receive(ms);
    if (received === HUNG_UP) throw this.stop(crashOf(this.child));
    return received;
  }

  private wait(limitMs: number): number {
    let before: ReturnType<typeof activityOf>;
    for (let waitedMs = 0; waitedMs < limitMs; ) {
      const began = performance.now();
      const received = this.receive(Math.ceil(Math.min(SLICE_MS, limitMs - waitedMs)));
      if (received !== NO_REPLY) return received;
      waitedMs += Math.min(performance.now() - began, 2 * SLICE_MS);
      if (waitedMs >= SLICE_MS) before ??= activityOf(this.child.pid);
    }
    const after = activityOf(this.child.pid);
    const wasStarved =
      before && after && !after.isAsleep && after.cpuMs - before.cpuMs < limitMs / 10;
    throw this.stop(new Timeout(limitMs, Boolean(wasStarved)));
  }

  private reply<T>(): T {
    let reply: Reply;
    try {
      reply = this.mapping.take();
    } catch {
      throw this.stop(new Crash("it overwrote its host's memory"));
    }
    if (reply.error !== undefined) throw new Error(reply.error);
    return reply.result as T;
  }

  private stop(reason: Error): Error {
    if (this.end) return this.end;
    const { pid } = this.child;
    try {
      // Kill the process group, to include any programs that the plugin started.
      if (pid && this.isAlive) process.kill(-pid, 'SIGKILL');
    } catch {
      // The process has already exited.
    }
    this.end = reason;
    this.channel.close();
    return reason;
  }
}
