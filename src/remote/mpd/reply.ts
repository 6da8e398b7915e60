import type { Writable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LIMITS } from './limits.js';

const CHUNK_CHARACTERS = 64 * 1024;
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to remove.
const LINE_BREAKERS = /[\0-\x1f\x7f\x85\u2028\u2029]/g;

declare const isSafe: unique symbol;
/** Whole lines of a reply. Only `line` makes them, so no tag or name can add a line of its own. */
export type Lines = string & { readonly [isSafe]: true };

const HAS_LINE_BREAKER = new RegExp(LINE_BREAKERS.source);

export const oneLine = (text: string): string =>
  HAS_LINE_BREAKER.test(text) ? text.replace(LINE_BREAKERS, ' ') : text;

/** Formats `key: value`. An undefined value gives no line. */
export const line = (key: string, value: string | number | undefined): Lines =>
  (value === undefined ? '' : `${oneLine(key)}: ${oneLine(String(value))}\n`) as Lines;

export const joinLines = (lines: readonly Lines[]): Lines => lines.join('') as Lines;

/** Thrown into a command whose client has gone, so that it stops working. */
export class ClientGone extends Error {}

/** Writes replies to one client. A long reply waits for the client, and lets others be served. */
export class Reply {
  private readonly socket: Writable;
  private text = '';

  constructor(socket: Writable) {
    this.socket = socket;
  }

  /** True when a loop that writes should call `drain` before it goes on. */
  get isFull(): boolean {
    return this.text.length >= CHUNK_CHARACTERS || this.socket.writableLength > LIMITS.unreadBytes;
  }

  field(key: string, value: string | number | undefined): void {
    this.text += line(key, value);
  }

  fields(values: Record<string, string | number | undefined>): void {
    for (const key in values) this.field(key, values[key]);
  }

  write(lines: Lines): void {
    this.text += lines;
  }

  binary(bytes: Uint8Array): void {
    this.field('binary', bytes.length);
    this.flush();
    this.socket.write(bytes);
    this.text = '\n';
  }

  /** Calls `write` for each value, and drains whenever that is due. */
  async each<T>(values: ArrayLike<T>, write: (value: T, index: number) => void): Promise<void> {
    for (let index = 0; index < values.length; index++) {
      write(values[index], index);
      if (this.isFull) await this.drain();
    }
  }

  /** Writes a line of the protocol's own, such as `OK`. */
  status(text: string): void {
    this.text += `${oneLine(text)}\n`;
  }

  flush(): void {
    if (this.text && this.socket.writable) this.socket.write(this.text);
    this.text = '';
  }

  /** Sends what has been written, and waits until the client has read enough of it. */
  async drain(): Promise<void> {
    const { socket } = this;
    this.flush();
    if (socket.writable && socket.writableLength > LIMITS.unreadBytes) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(() => socket.destroy(), LIMITS.stalledMs);
        const done = (): void => {
          clearTimeout(timer);
          socket.off('drain', done).off('close', done);
          resolve();
        };
        socket.on('drain', done).on('close', done);
      });
    }
    await nextTurn();
    if (!socket.writable) throw new ClientGone();
  }
}
