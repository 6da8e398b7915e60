import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { runCli } from '../../support/cli.js';
import { scratch } from '../../support/scratch.js';
import { noise } from '../../support/signals.js';
import { compile, EFFECTS, render, withLibrary } from './fixtures.js';

beforeEach(withLibrary(EFFECTS, 'LADSPA_PATH'));

/** A folder with the test library under each of `names`, and a library made of each of `sources`. */
function pluginFolder(names, sources = {}) {
  const folder = scratch();
  for (const name of names)
    copyFileSync(join(process.env.LADSPA_PATH, 'test.so'), join(folder, name));
  for (const [name, code] of Object.entries(sources)) {
    compile(join(scratch({ 'source.c': code }), 'source.c'), join(folder, name));
  }
  return { folder, env: { LADSPA_PATH: folder } };
}

test('no bad library ends the scan, and each is named with its cause', async () => {
  const { folder, env } = pluginFolder(['z.so'], {
    'crash.so': '__attribute__((constructor)) void f(void) { *(volatile int *)0 = 1; }',
    'hang.so': 'void *ladspa_descriptor(long i) { for (;;) {} }',
    'other.so': 'int unrelated;',
    'unlinked.so': 'void *absent(void); void *ladspa_descriptor(long i) { return absent(); }',
    'wild.so': 'void *ladspa_descriptor(long i) { return i ? 0 : (void *)8; }',
  });
  writeFileSync(join(folder, 'text.so'), 'not a library');
  const { status, stdout, stderr } = await runCli(['plugins', '--json'], { env });
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toContainEqual(
    expect.objectContaining({ name: 'ladspa:swap', kind: 'filter', file: join(folder, 'z.so') }),
  );
  expect(stderr.trim().split('\n')).toEqual(
    [
      /crash.so: .*SIGSEGV/,
      /hang.so: it ran for over/,
      /text.so: \w/,
      /unlinked.so: .*absent/,
      /wild.so: .*SIGSEGV/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test('a library is opened only when asked for, and again only once it has changed', async () => {
  const trace = join(scratch(), 'trace');
  const { folder, env } = pluginFolder([], {
    'spy.so': `#include <stdio.h>
      void *ladspa_descriptor(long i) { FILE *f = fopen("${trace}", "a"); fputc('x', f); fclose(f); return 0; }`,
  });
  await render([noise(100)], ['gain'], { env });
  expect(existsSync(trace)).toBe(false);
  for (const _ of [1, 2]) await runCli(['plugins'], { env });
  expect(readFileSync(trace, 'utf8')).toBe('x');
  copyFileSync(join(process.env.LADSPA_PATH, 'test.so'), join(folder, 'spy.so'));
  expect((await runCli(['plugins', 'show', 'ladspa:swap'], { env })).stdout).toContain('spy.so');
});

test('an ambiguous label lists its candidates, each of which can be used', async () => {
  const { env } = pluginFolder(['one.so', 'two.so']);
  const show = (name) => runCli(['plugins', 'show', name], { env });
  expect(await show('ladspa:swap')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('write one of ladspa:one:swap, ladspa:two:swap'),
  });
  expect((await show('ladspa:two:swap')).stdout).toContain('two.so');
  expect((await show('ladspa:one.so:SWAP')).stdout).toContain('one.so');
});

test.each([
  ['ladspa:sprea', 'there is no LADSPA plugin "sprea"; try ladspa:spread'],
  ['ladspa:test:none', 'has no LADSPA plugin "none"; it has gain, hints'],
  ['ladspa:none:gain', 'there is no library "none" in LADSPA_PATH'],
  ['ladspa:./none.so:gain', 'none.so: no such file or directory'],
])('%s is a wrong call, and the error says why', async (name, cause) => {
  const { status, stderr } = await runCli(['plugins', 'show', name]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
});
