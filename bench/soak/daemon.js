import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { until } from '../../test/support/sound-server.js';
import { CHAINPLAY } from '../support/material.js';
import { Family } from './processes.js';

const ANSWER_MS = 60_000;
const KEPT_CHARACTERS = 4000;

const families = [];
process.on('exit', () => {
  for (const family of families) family.kill();
});

/** `chainplay daemon` in a session of its own, and a connection on which calls may overlap. */
export class Daemon {
  /** The end of what it has printed. */
  printed = '';
  onEvent = () => {};
  family;
  #child;
  #socket;
  #waiting = new Map();
  #lastId = 0;

  /** `env` names the socket. */
  static async start(args, { cwd, env }) {
    const [program, ...words] = [...CHAINPLAY, 'daemon', ...args];
    const stdio = ['ignore', 'ignore', 'pipe'];
    const daemon = new Daemon(spawn(program, words, { cwd, env, stdio, detached: true }));
    await until(() => daemon.#connect(env.CHAINPLAY_SOCKET), "the player's socket");
    await daemon.call('status');
    return daemon;
  }

  constructor(child) {
    this.#child = child;
    this.family = new Family(child.pid, 'engine');
    families.push(this.family);
    child.stderr.setEncoding('utf8').on('data', (text) => {
      this.printed = (this.printed + text).slice(-KEPT_CHARACTERS);
    });
  }

  /** Resolves to `{ result }` or `{ error }`. Rejects when the player has died or hangs. */
  ask(method, params) {
    const id = ++this.#lastId;
    return new Promise((resolve, reject) => {
      const settle = (answer, problem) => {
        clearTimeout(timer);
        this.#waiting.delete(id);
        if (answer) return resolve(answer);
        const call = `${method} ${JSON.stringify(params ?? {}).slice(0, 300)}`;
        reject(new Error(`the player ${problem} ${call}\n${this.printed}`));
      };
      const timer = setTimeout(settle, ANSWER_MS, undefined, 'does not answer');
      this.#waiting.set(id, settle);
      if (this.#socket.writable) this.write(JSON.stringify({ jsonrpc: '2.0', id, method, params }));
      else settle(undefined, 'had died before');
    });
  }

  async call(method, params) {
    const { result, error } = await this.ask(method, params);
    if (error) throw new Error(`${method}: ${error.message}`);
    return result;
  }

  write(line) {
    this.#socket.write(`${line}\n`);
  }

  /** Rejects unless it ends well, and all that it started ends too. */
  async quit() {
    this.family.members();
    await this.call('quit');
    await this.#gone();
    const { exitCode, signalCode } = this.#child;
    if (exitCode !== 0) throw new Error(`it quit with ${exitCode ?? signalCode}\n${this.printed}`);
  }

  /** Rejects unless all that it started ends by itself. */
  async kill() {
    this.family.kill(({ role }) => role === 'engine');
    await this.#gone();
  }

  async #gone() {
    const left = () => this.family.members().filter(({ isZombie }) => !isZombie);
    await until(() => this.#hasEnded && left().length === 0).catch(() => {
      throw new Error(`processes were left: ${left().map(({ role }) => role)}`);
    });
  }

  get #hasEnded() {
    return this.#child.exitCode !== null || this.#child.signalCode !== null;
  }

  async #connect(path) {
    if (this.#hasEnded) throw new Error(`the player did not start\n${this.printed}`);
    const socket = connect(path);
    if (!(await once(socket, 'connect').catch(() => false))) return false;
    this.#socket = socket.on('error', () => {});
    // What it printed as it died arrives a little later.
    const lose = () => this.#waiting.forEach((settle) => void settle(undefined, 'died during'));
    socket.on('close', () => setTimeout(lose, 200));
    createInterface(socket)
      .on('error', () => {})
      .on('line', (line) => {
        const message = JSON.parse(line);
        if (message.method === 'event') this.onEvent(message.params);
        else this.#waiting.get(message.id)?.(message);
      });
    return true;
  }
}
