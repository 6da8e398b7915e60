import { parentPort } from 'node:worker_threads';
import { readFileTags } from './file-tags.js';

parentPort?.on('message', async (path: string) => {
  parentPort?.postMessage(await readFileTags(path));
});
