import { parentPort, workerData } from 'node:worker_threads';
import { findExtras } from './find-extras.js';

parentPort?.postMessage(await findExtras(workerData));
