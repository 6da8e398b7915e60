// The entry point of the scanner process. It ends when its parent does.
import { causeOf } from '../../system/errors.js';
import { emit, serve } from '../../system/rpc-server.js';
import { writeCache } from '../cache.js';
import { cachePath } from '../cache-path.js';
import type { ScanEvent, ScanRequest } from './messages.js';
import { scan } from './scan.js';

const BATCH_ENTRIES = 2000;

let saving: Promise<void> | undefined;
let hasFailedToSave = false;

function save(packed: Buffer): Promise<void> {
  saving = writeCache(packed).catch((error) => {
    const text = `cannot save ${cachePath()}: ${causeOf(error)}`;
    if (!hasFailedToSave) emit<ScanEvent>({ kind: 'problem', text });
    hasFailedToSave = true;
  });
  return saving;
}

async function exitAfterSaving(): Promise<void> {
  await saving;
  // `process.exit` would wait for a thread that is stuck on a dead network drive.
  process.kill(process.pid, 'SIGKILL');
}

for (const event of ['disconnect', 'SIGTERM', 'SIGINT', 'SIGHUP'])
  process.on(event, exitAfterSaving);

const methods = {
  scan: (request: ScanRequest): Promise<void> => scan(request, emit, save),
  /** Returns a folder's entries as JSON, in batches that the audio thread can parse one by one. */
  async list(folder: string): Promise<{ batches: string[]; batchEntries: number }> {
    const entries = await (await import('./list-folder.js')).listFolder(folder);
    const batches = Array.from({ length: Math.ceil(entries.length / BATCH_ENTRIES) }, (_, i) =>
      JSON.stringify(entries.slice(i * BATCH_ENTRIES, (i + 1) * BATCH_ENTRIES)),
    );
    return { batches, batchEntries: BATCH_ENTRIES };
  },
};
export type ScannerProcess = typeof methods;

serve(methods);
