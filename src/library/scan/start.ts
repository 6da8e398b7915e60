import { constants, setPriority } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { RpcClient } from '../../system/rpc-client.js';
import type { Entry } from '../../tags/entry.js';
import type { ScannerProcess } from './main.js';
import type { ScanEvent } from './messages.js';

export type Scanner = RpcClient<ScannerProcess, ScanEvent>;

/** Starts the scanner's process at the lowest priority. */
export function startScanner(onEvent: (event: ScanEvent) => void): Scanner {
  const scanner: Scanner = RpcClient.inProcess(new URL('./main.js', import.meta.url), { onEvent });
  try {
    // On Linux each thread has its own priority, so set it before the process starts more threads.
    if (scanner.pid) setPriority(scanner.pid, constants.priority.PRIORITY_LOW);
  } catch {
    // The scan also works at normal priority.
  }
  return scanner;
}

/**
 * Lists a folder in a process of its own, and returns a function that gives its entries from an
 * index on. The user waits for it, so it runs at normal priority.
 */
export async function listInProcess(
  folder: string,
  signal: AbortSignal,
): Promise<((from: number) => AsyncIterable<Entry[]>) | undefined> {
  signal.throwIfAborted();
  const lister: Scanner = RpcClient.inProcess(new URL('./main.js', import.meta.url));
  signal.addEventListener('abort', () => void lister.close());
  const { batches, batchEntries } = await lister.call('list', folder).finally(() => lister.close());
  if (batches.length === 0) return undefined;
  return async function* (from) {
    for (let i = Math.floor(from / batchEntries); i < batches.length; i++) {
      yield JSON.parse(batches[i]).slice(Math.max(0, from - i * batchEntries));
      await nextTurn();
    }
  };
}
