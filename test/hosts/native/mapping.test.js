import { closeSync } from 'node:fs';
import { expect, test } from 'vitest';
import { skipUnless } from '../../support/needs.js';

async function bothEnds(context, usedBytes) {
  skipUnless(context, process.platform !== 'win32', 'native plugins do not run on Windows');
  const { createMemoryFile, Mapping } = await import('../../../dist/src/hosts/native/mapping.js');
  const fd = createMemoryFile();
  const ends = [new Mapping(fd, usedBytes), new Mapping(fd)];
  closeSync(fd);
  return ends;
}

test('short and long messages arrive whole, and one over 16 MiB is refused', async (context) => {
  const [engine, sandbox] = await bothEnds(context);
  // With its length and its quotes, the second message just fills the first view of 256 KiB.
  for (const letters of [1, 131_069, 131_070, 1_000_000, 1]) {
    const text = 'é'.repeat(letters);
    engine.put(text);
    expect(sandbox.take() === text).toBe(true);
  }
  expect(() => engine.put('x'.repeat(16 << 20))).toThrow('over 16 MiB');
});

test('a shortened view shares its bytes with the whole one', async (context) => {
  const [engine, sandbox] = await bothEnds(context, 1000);
  new Uint8Array(sandbox.memory.buffer)[999] = 7;
  expect([...new Uint8Array(engine.memory.buffer, 998)]).toEqual([0, 7]);
});
