import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { BIN, quoted } from './command-line.js';

export { BIN };

/**
 * Starts the built chainplay in a process group of its own, which ends with the test.
 * `env` adds to the environment. With `columns` it runs on a terminal that wide, through
 * util-linux's `script`, and all that it prints arrives as stdout.
 *
 * Returns `{ child, stdout, stderr, bytes, ended }`: the text so far, stdout as a Buffer, and a
 * promise of the same with the exit's `status` and `signal`.
 */
export function startCli(args, { cwd, env, columns } = {}) {
  const words = [process.execPath, BIN, ...args];
  const line = `stty cols ${columns} rows 24; exec ${words.map(quoted).join(' ')}`;
  const [program, ...rest] = columns ? ['script', '-qec', line, '/dev/null'] : words;
  const terminal = columns ? { TERM: 'xterm', SHELL: '/bin/sh' } : {};
  const child = spawn(program, rest, {
    cwd,
    env: { ...process.env, ...terminal, ...env },
    detached: true,
  });
  const [out, err] = [[], []];
  child.stdout.on('data', (chunk) => out.push(chunk));
  child.stderr.on('data', (chunk) => err.push(chunk));
  onTestFinished(() => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGKILL');
  });
  const running = {
    child,
    get bytes() {
      return Buffer.concat(out);
    },
    get stdout() {
      return this.bytes.toString();
    },
    get stderr() {
      return Buffer.concat(err).toString();
    },
  };
  running.ended = once(child, 'close').then(([status, signal]) => {
    const { bytes, stdout, stderr } = running;
    return { status, signal, bytes, stdout, stderr };
  });
  return running;
}

/** Runs chainplay to its end. Resolves to `{ status, signal, stdout, stderr, bytes }`. */
export function runCli(args, options) {
  return startCli(args, options).ended;
}
