import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { scratch } from '../support/scratch.js';
import { typeErrors } from './typecheck.js';

const typesOf = (entry) =>
  fileURLToPath(new URL(`../../dist/src/${entry}/index.d.ts`, import.meta.url));

test("the package's types compile in a project that has no types for Node", () => {
  const compilerOptions = { strict: true, noEmit: true, module: 'nodenext', types: [] };
  const files = ['player', 'plugin', 'dsp', 'plugin-ui'].map(typesOf);
  const folder = scratch({ 'tsconfig.json': JSON.stringify({ compilerOptions, files }) });
  expect(typeErrors(folder)).toBe('');
  expect(typeErrors(folder, '--listFiles')).not.toMatch(/music-metadata|@types\/node/);
});
