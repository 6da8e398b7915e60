import type { Socket } from 'node:net';
import { causeOf, UsageError } from '../../system/errors.js';
import { LineSplitter } from '../lines.js';
import { ACK_CODES, Ack } from './ack.js';
import { type Client, type Context, SUBSYSTEMS, type Subsystem } from './context.js';
import type { Database } from './database.js';
import { LIMITS } from './limits.js';
import { ClientGone, Reply } from './reply.js';
import { parseRequest } from './request.js';
import type { MpdServer } from './server.js';
import { TAG_NAMES } from './song.js';

const GREETING = 'OK MPD 0.23.5';
/** A client that sends commands without a pause lets the others in after this long. */
const TURN_MS = 5;

interface CommandList {
  lines: string[];
  bytes: number;
  /** Whether each command that succeeds is answered with `list_OK`. */
  confirmsEach: boolean;
}

function codeOf(error: unknown): number {
  if (error instanceof Ack) return error.code;
  return error instanceof UsageError ? ACK_CODES.argument : ACK_CODES.system;
}

/** Yields the arguments of the lines from `from` on, while they are sound requests for `name`. */
function* argumentsOf(name: string, lines: string[], from: number): Iterable<string[]> {
  try {
    for (let index = from; lines[index]?.startsWith(`${name} `); index++)
      yield parseRequest(lines[index]).args;
  } catch {
    // The malformed line gets its ACK when its turn comes.
  }
}

/** One client: reads its lines, runs them in order, and keeps its events until it asks for them. */
export class Connection implements Client {
  readonly isLocal: boolean;
  isAuthorized: boolean;
  readonly tagTypes = new Set<string>(TAG_NAMES);
  binaryLimit = 8192;
  readonly channels = new Set<string>();
  readonly messages: [channel: string, text: string][] = [];
  private readonly socket: Socket;
  private readonly context: Context;
  private readonly changed = new Set<Subsystem>();
  /** The subsystems that the client is waiting for, during `idle`. */
  private awaited?: readonly Subsystem[];
  private list?: CommandList;
  private turnEndsAtMs = 0;

  constructor(socket: Socket, server: MpdServer, isLocal: boolean) {
    this.socket = socket;
    this.isLocal = isLocal;
    this.isAuthorized = server.password === undefined;
    this.context = {
      server,
      client: this,
      reply: new Reply(socket),
      get database(): Database {
        return isLocal ? server.wholeDatabase : server.confinedDatabase;
      },
    };
  }

  /** Resolves when the client has gone, or has been dropped. */
  async serve(): Promise<void> {
    const { socket } = this;
    const { reply } = this.context;
    const splitter = new LineSplitter(LIMITS.lineBytes);
    const timer = setTimeout(() => this.isAuthorized || socket.destroy(), LIMITS.passwordMs);
    reply.status(GREETING);
    reply.flush();
    try {
      // The socket is not read while a command runs, so a client cannot pile up requests.
      for await (const chunk of socket.iterator({ destroyOnReturn: false })) {
        this.turnEndsAtMs = performance.now() + TURN_MS;
        for (const line of splitter.push(chunk)) {
          if (line === undefined) this.close();
          else await this.receive(line.trimEnd());
          await this.shareTime();
        }
        reply.flush();
      }
    } catch {
      // The client has gone.
    }
    clearTimeout(timer);
    this.close();
  }

  idle(subsystems: readonly Subsystem[]): void {
    this.awaited = subsystems;
  }

  notify(subsystem: Subsystem): void {
    this.changed.add(subsystem);
    // Changes that come together are reported together.
    if (this.awaited?.includes(subsystem)) queueMicrotask(() => this.endIdleIfChanged());
  }

  close(): void {
    const { socket } = this;
    if (!socket.writable) return;
    this.context.reply.flush();
    const timer = setTimeout(() => socket.destroy(), LIMITS.stalledMs);
    socket.once('close', () => clearTimeout(timer)).destroySoon();
  }

  private async shareTime(): Promise<void> {
    const { reply } = this.context;
    if (!this.socket.writable) throw new ClientGone();
    if (!reply.isFull && performance.now() < this.turnEndsAtMs) return;
    await reply.drain();
    this.turnEndsAtMs = performance.now() + TURN_MS;
  }

  private async receive(line: string): Promise<void> {
    const { list } = this;
    // Every command starts with a small letter, and no request of a web browser does.
    if (!/^[a-z]/.test(line)) this.close();
    else if (line === 'noidle') this.endIdle();
    else if (this.awaited) this.close();
    else if (list && line === 'command_list_end') {
      this.list = undefined;
      await this.runAll(list);
    } else if (list) {
      list.bytes += Buffer.byteLength(line) + 1;
      list.lines.push(line);
      if (list.bytes > (this.isAuthorized ? LIMITS.commandListBytes : LIMITS.lineBytes))
        this.close();
    } else if (line === 'command_list_begin' || line === 'command_list_ok_begin')
      this.list = { lines: [], bytes: 0, confirmsEach: line.includes('_ok_') };
    else await this.runAll({ lines: [line], bytes: 0, confirmsEach: false });
  }

  private async runAll({ lines, confirmsEach }: CommandList): Promise<void> {
    const { reply } = this.context;
    let index = 0;
    const confirm = (): void => {
      index++;
      if (confirmsEach) reply.status('list_OK');
    };
    while (index < lines.length) {
      if (lines.length > 1) await this.runTogether(lines, index, confirm);
      if (index === lines.length) break;
      if (!(await this.run(lines[index], index))) return;
      if (this.awaited) return this.endIdleIfChanged();
      confirm();
      await this.shareTime();
    }
    reply.status('OK');
  }

  /** Offers a run of like commands to their `runTogether`. What fails there is left to `run`. */
  private async runTogether(lines: string[], from: number, confirm: () => void): Promise<void> {
    const [name] = lines[from].split(' ', 1);
    const command = this.context.server.commands.get(name);
    if (!this.isAuthorized || !command?.runTogether) return;
    try {
      await command.runTogether(this.context, argumentsOf(name, lines, from), confirm);
    } catch (error) {
      if (error instanceof ClientGone) throw error;
    }
  }

  /** Runs one command, and returns whether it succeeded. */
  private async run(line: string, index: number): Promise<boolean> {
    const { server, reply } = this.context;
    let current = '';
    try {
      const { name, args } = parseRequest(line);
      const command = server.commands.get(name);
      if (!command) throw new Ack('unknown', `unknown command "${name}"`);
      current = name;
      if (!this.isAuthorized && !command.isOpen)
        throw new Ack('permission', `you don't have permission for "${name}"`);
      const [least, most] = command.args ?? [0, 0];
      if (args.length < least || args.length > most) {
        const what =
          least === most ? 'wrong number of' : args.length < least ? 'too few' : 'too many';
        throw new Ack('argument', `${what} arguments for "${name}"`);
      }
      await command.run(this.context, args);
      return true;
    } catch (error) {
      if (error instanceof ClientGone) throw error;
      const message = error instanceof Ack ? error.message : causeOf(error);
      reply.status(`ACK [${codeOf(error)}@${index}] {${current}} ${message}`);
      return false;
    }
  }

  private endIdleIfChanged(): void {
    if (this.awaited?.some((subsystem) => this.changed.has(subsystem))) this.endIdle();
  }

  private endIdle(): void {
    const { awaited } = this;
    const { reply } = this.context;
    if (!awaited) return;
    this.awaited = undefined;
    for (const subsystem of SUBSYSTEMS)
      if (awaited.includes(subsystem) && this.changed.delete(subsystem))
        reply.field('changed', subsystem);
    reply.status('OK');
    reply.flush();
  }
}
