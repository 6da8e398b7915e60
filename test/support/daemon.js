import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { runCli, startCli } from './cli.js';
import { scratch } from './scratch.js';
import { until } from './sound-server.js';

/** A plain client of the socket, which shares no code with the player's own. */
async function client(path) {
  const socket = connect(path);
  await once(socket, 'connect');
  socket.on('error', () => {});
  onTestFinished(() => void socket.destroy());
  const messages = [];
  createInterface(socket)
    .on('line', (line) => messages.push(JSON.parse(line)))
    .on('error', () => {});
  let lastId = 0;
  const call = async (method, params) => {
    const id = `call ${++lastId}`;
    socket.write(`${JSON.stringify({ jsonrpc: '2.0', id, method, params })}\n`);
    await until(() => messages.some((message) => message.id === id), `an answer to ${method}`);
    const { result, error } = messages.find((message) => message.id === id);
    if (error) throw Object.assign(new Error(error.message), error);
    return result;
  };
  return {
    socket,
    messages,
    call,
    events: (stream) =>
      messages.filter(({ params }) => params?.stream === stream).map(({ params }) => params.value),
    /** Resolves to the first status for which `condition` holds. */
    async statusWhen(condition) {
      let status;
      await until(async () => {
        status = await call('status');
        return condition(status);
      }, String(condition));
      return status;
    },
  };
}

/** A user's own folder of `files`, socket and saved state, in which players can come and go. */
export function household(files = {}, extraEnv = {}) {
  const cwd = scratch(files);
  const env = { CHAINPLAY_SOCKET: join(cwd, 's'), XDG_STATE_HOME: join(cwd, 'state'), ...extraEnv };
  return {
    cwd,
    env,
    stateFile: (name) => join(cwd, 'state/chainplay', name),
    run: (...args) => runCli(args, { cwd, env }),
    connect: () => client(env.CHAINPLAY_SOCKET),
    /** Starts chainplay with `args`, and resolves to a client of it, with the process as `cli`. */
    async start(...args) {
      const cli = startCli(args, { cwd, env });
      let connected;
      await until(async () => {
        if (cli.child.exitCode !== null) throw new Error(`it ended: ${cli.stderr}`);
        connected = await client(env.CHAINPLAY_SOCKET).catch(() => undefined);
        return connected;
      }, 'the socket');
      const quit = () => connected.call('quit').then(() => cli.ended);
      return { ...connected, cli, quit };
    },
  };
}
