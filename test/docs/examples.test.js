import { readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { Catalog } from '../../src/catalog/catalog.js';
import { Decoders } from '../../src/input/decoders.js';
import { OFFLINE_LIMITS } from '../../src/plugin-runtime/loaded-plugin.js';
import { runCli } from '../support/cli.js';
import { conformance } from '../support/conformance.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, maxDifference, noise, numbered, sine, wav } from '../support/signals.js';
import { typeErrors } from './typecheck.js';

const example = (name) => resolve(import.meta.dirname, '../../examples', name);
const scripts = readdirSync(example('.')).filter((name) => name.endsWith('.ts'));
const unheard = { fault() {}, log() {} };
const catalog = new Catalog(OFFLINE_LIMITS, unheard);

for (const name of scripts) {
  const { plugin } = await catalog.load(example(name));
  if ((plugin.kind ?? 'filter') === 'filter') conformance(example(name));
}

test('the examples are strict TypeScript, and npm run typecheck covers them', () => {
  const root = example('..');
  const covered = typeErrors(root, '--listFilesOnly');
  for (const name of scripts) expect(covered).toContain(example(name));
  const config = {
    extends: join(root, 'tsconfig.json'),
    compilerOptions: {
      noEmit: true,
      incremental: false,
      typeRoots: [join(root, 'node_modules/@types')],
    },
    include: [example('.'), join(root, 'src/**/*.d.ts')],
  };
  expect(typeErrors(scratch({ 'tsconfig.json': JSON.stringify(config) }))).toBe('');
});

test('linear-phase takes out a high tone, and leaves a low one where it was', async () => {
  const [low, high] = [300, 12_000].map((hz) => sine(8000, hz, 44_100, 0.4));
  const cwd = scratch({ 'in.wav': wav([low.map((x, i) => x + high[i])], 44_100, 32) });
  const args = ['render', 'in.wav', '-f', example('linear-phase.ts'), '-o', '-'];
  const [out] = deinterleave((await runCli(args, { cwd })).bytes, 1);
  expect(out.length).toBe(8000);
  // One frame of lag would make 0.017.
  expect(maxDifference(out.subarray(40, -40), low.subarray(40, -40))).toBeLessThan(0.002);
});

test('au decodes every sample, from the start or after a seek', async () => {
  const audio = numbered(3000);
  const header = Buffer.alloc(28);
  for (const [i, word] of [0x2e736e64, 28, 12_000, 3, 8000, 2].entries())
    header.writeUInt32BE(word, 4 * i);
  const folder = scratch({ 'in.au': Buffer.concat([header, wav(audio).subarray(44).swap16()]) });
  const decoders = await Decoders.load(catalog, [example('au.ts')], unheard);
  for (const start of [0, 2000]) {
    const track = await decoders.open(join(folder, 'in.au'), start / 8000);
    const into = [new Float32Array(4096), new Float32Array(4096)];
    const frames = await track.read(into);
    expect(track).toMatchObject({ decoder: 'au', duration: 0.375, format: { sampleRate: 8000 } });
    expect(into.map((c) => c.subarray(0, frames))).toEqual(audio.map((c) => c.subarray(start)));
    expect(await track.read(into)).toBe(0);
    await track.close();
  }
});

test('peak tells the highest level', async () => {
  const samples = noise(5000, 1, 0.1);
  samples[4999] = -0.5;
  const cwd = scratch({ 'in.wav': wav([samples]) });
  const { status, stderr } = await runCli(['in.wav', '--no-ui', '--output', example('peak.ts')], {
    cwd,
  });
  expect(stderr).toContain('peak: -6.02 dBFS');
  expect(status).toBe(0);
});
