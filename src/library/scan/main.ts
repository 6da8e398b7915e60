// The scanner's process. It takes one request, and ends when the screen does.
import { causeOf } from '../../system/errors.js';
import { cachePath, writeCache } from '../cache.js';
import type { ScanNews, ScanRequest } from './messages.js';
import { scan } from './scan.js';

let saving = Promise.resolve();
let hasFailedToSave = false;

function tell(news: ScanNews): void {
  // With a callback, a screen that has gone is no error.
  process.send?.(news, () => {});
}

function save(packed: Buffer): Promise<void> {
  saving = writeCache(packed).catch((error) => {
    const text = `cannot save ${cachePath()}: ${causeOf(error)}`;
    if (!hasFailedToSave) tell({ kind: 'problem', text });
    hasFailedToSave = true;
  });
  return saving;
}

// `process.exit` would wait for a thread that is stuck on a dead network drive.
for (const event of ['disconnect', 'SIGTERM', 'SIGINT', 'SIGHUP'])
  process.on(event, () => saving.then(() => process.kill(process.pid, 'SIGKILL')));

process.once('message', (request: ScanRequest) =>
  scan(request, tell, save).then(
    () => tell({ kind: 'end' }),
    (error) => tell({ kind: 'end', fault: causeOf(error) }),
  ),
);
