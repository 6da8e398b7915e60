import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { until } from '../../test/support/sound-server.js';

const ANSWER_MS = 60_000;

/** A client of the player's MPD server on a Unix socket. It asks one thing at a time. */
export class MpdClient {
  #path;
  #socket;
  #lines = [];

  constructor(path) {
    this.#path = path;
  }

  /** Resolves to the reply's `lines`, and its `ack` if it was refused. Rejects if none comes. */
  async ask(request) {
    if (!this.#socket) await until(() => this.#connect(), 'the MPD server', ANSWER_MS);
    this.#socket.write(`${request}\n`);
    const isAnswered = () => /^(OK$|ACK )/.test(this.#lines.at(-1));
    await until(() => isAnswered() || this.#socket.closed, `MPD's answer to ${request}`, ANSWER_MS);
    if (!isAnswered()) throw new Error(`the MPD server hung up on ${request}`);
    const lines = this.#lines.splice(0);
    const last = lines.pop();
    return { lines, ack: last === 'OK' ? undefined : last };
  }

  /** The next request makes a new connection. */
  close() {
    this.#socket?.destroy();
    this.#socket = undefined;
  }

  /** Resolves to whether the server has greeted. */
  async #connect() {
    const socket = connect(this.#path).on('error', () => {});
    const lines = [];
    createInterface(socket)
      .on('error', () => {})
      .on('line', (line) => lines.push(line));
    await until(() => lines.length > 0 || socket.closed, "MPD's greeting", ANSWER_MS);
    if (!lines.shift()) return false;
    [this.#socket, this.#lines] = [socket, lines];
    return true;
  }
}
