import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { until } from '../../test/support/sound-server.js';

/** Resolves to a connection to the Unix socket at `path`. `what` names it if the wait times out. */
export async function connectWhenListening(path, what) {
  let socket;
  await until(() => {
    socket = connect(path);
    return once(socket, 'connect').catch(() => false);
  }, what);
  return socket;
}

/** Runs a server while `use` has a connection to its Unix socket at `path`. */
export async function withSocketServer({ command: [program, ...args], path, env }, use) {
  const child = spawn(program, args, { env, stdio: 'ignore' });
  const exited = once(child, 'exit');
  let socket;
  try {
    socket = await connectWhenListening(path, `the socket of ${program}`);
    return await use(socket);
  } finally {
    socket?.destroy();
    child.kill();
    await exited;
  }
}
