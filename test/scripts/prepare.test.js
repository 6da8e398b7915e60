import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, lstatSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support/scratch.js';

const FAKE_NPM =
  "require('node:fs').appendFileSync('calls', process.argv.slice(2).join(' ') + ';');";

/** Runs `prepare` in a bare clone that the global folder links to, with an npm that only logs. */
function prepare(settings) {
  const clone = scratch({ 'package.json': '{ "type": "module" }', 'npm.cjs': FAKE_NPM });
  const [script, prefix] = [join(clone, 'scripts', 'prepare.js'), scratch()];
  cpSync(new URL('../../scripts/prepare.js', import.meta.url), script);
  const installed = join(prefix, 'lib', 'node_modules', 'chainplay');
  mkdirSync(join(installed, '..'), { recursive: true });
  symlinkSync(clone, installed);
  const env = {
    npm_execpath: join(clone, 'npm.cjs'),
    npm_config_global_prefix: prefix,
    npm_package_name: 'chainplay',
    ...settings,
  };
  execFileSync(process.execPath, [script], { env });
  const log = join(clone, 'calls');
  const calls = existsSync(log) ? readFileSync(log, 'utf8') : '';
  return { calls, isLinked: lstatSync(installed).isSymbolicLink() };
}

test('only builds after npm ci, and keeps the link that npm link made', () => {
  expect(prepare({})).toEqual({ calls: 'run build;', isLinked: true });
});

test("replaces the global link to a git install's temporary clone with a folder", () => {
  const settings = { npm_config_global: 'true', _PACOTE_NO_PREPARE_: 'git+file:///repo' };
  expect(prepare(settings)).toEqual({ calls: '', isLinked: false });
});

test('fetches the build tools that a global install leaves out', () => {
  const { calls, isLinked } = prepare({ npm_config_location: 'global' });
  expect(calls).toMatch(/^ci --global=false .*--include=dev.*;run build;$/);
  expect(isLinked).toBe(true);
});
