// The server that rpc.test.js starts.
import { writeFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../../dist/src/system/errors.js';
import { emit, serve } from '../../dist/src/system/rpc-server.js';

let release;

serve({
  echo: (value) => value,
  hold: () =>
    new Promise((resolve) => {
      release = resolve;
    }),
  release: (value) => release(value),
  count(to) {
    for (let i = 1; i <= to; i++) emit(i);
    return 'done';
  },
  writeLater: (path) => sleep(50).then(() => writeFile(path, 'done')),
  refuse() {
    throw new UsageError('no such field');
  },
  returnFunction: () => () => {},
  exit: () => process.exit(1),
  spin() {
    for (;;);
  },
});
