import { setImmediate as nextTick } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { TaskQueue } from '../../src/system/task-queue.js';

test('tasks run one at a time in order, and a failure reaches only its own caller', async () => {
  const queue = new TaskQueue();
  const log = [];
  const failing = queue.run(async () => {
    await nextTick();
    log.push('first');
    throw new Error('broken');
  });
  const second = queue.run(() => log.push('second'));
  await queue.settled();
  expect(log).toEqual(['first', 'second']);
  await expect(failing).rejects.toThrow('broken');
  expect(await second).toBe(2);
});
