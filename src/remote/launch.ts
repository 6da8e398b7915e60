import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../system/errors.js';
import { packageFile } from '../system/installation.js';
import { Client } from './client.js';

const RETRY_MS = 10;

/**
 * Starts `chainplay daemon` with `args`, so that it can outlive this process and its terminal, and
 * connects to it. Rejects with the daemon's error message when it refuses to start.
 */
export async function launch(args: readonly string[], signal?: AbortSignal): Promise<Client> {
  const child = spawn(process.execPath, [packageFile('bin/chainplay.js'), 'daemon', ...args], {
    detached: true,
    windowsHide: true,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let stderr = '';
  let status: number | null | undefined;
  child.stderr.setEncoding('utf8').on('data', (text) => {
    stderr += text;
  });
  child.on('error', (error) => {
    stderr += error.message;
  });
  child.on('close', (code) => {
    status = code;
  });
  const kill = (): void => void child.kill();
  signal?.addEventListener('abort', kill);
  try {
    for (;;) {
      const hasEnded = status !== undefined;
      const client = await Client.connect();
      // The socket opens before the player is ready, so only an answer shows that it has started.
      if (await client?.call('status').catch(() => undefined)) return client as Client;
      if (hasEnded) break;
      await sleep(RETRY_MS);
    }
    const message =
      stderr.replace(/^chainplay: /gm, '').trim() || 'the player exited during startup';
    throw status === 2 ? new UsageError(message) : new Error(message);
  } finally {
    signal?.removeEventListener('abort', kill);
    child.stderr.destroy();
    child.unref();
  }
}
