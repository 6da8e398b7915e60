import { realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { scratch } from '../../support/scratch.js';
import { inChild } from '../child.js';

const giving = (expression) => `export default { init: () => ${expression} };`;
const commonJs = (expression) => `module.exports = { init: () => ${expression} };`;
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
const ODD_NAMES = ['a b', '100%', '%41', 'c#', 'what?', 'écho 音', '-dash', "it's", 'a:b'];

const SUPPORT = {
  'lib/two.ts': 'export const two: number = 2;',
  'lib/here.ts': 'export const here = import.meta.dirname;',
  'lib/slow.mjs': 'export const slow = await Promise.resolve(42);',
  'lib/data.json': '{ "answer": 42 }',
  'lib/throws.ts': 'type A = 1;\nexport function fail(): A {\n  throw new Error("deep");\n}',
  'lib/syntax.ts': '\nconst = 1;',
  'node_modules/esm/package.json': '{ "type": "module", "exports": { "import": "./it.js" } }',
  'node_modules/esm/it.js': 'export default 40; export const two = 2;',
  'node_modules/cjs/index.js': 'module.exports = Object.assign(() => 40, { two: 2 });',
  'typed/package.json': '{ "type": "module" }',
};

const PACKAGES = `import forty, { two } from 'esm'; import call, { two as also } from 'cjs';
  ${giving('forty + two + call() + also - 42')}`;

/** Each one's `init` returns 42. */
const GOOD = {
  'types.ts': `enum E { A = 42 }\nconst a: E = E.A;\n${giving('a')}`,
  'plain.js': giving(42),
  'plain.mjs': giving(42),
  'UPPER.TS': giving('42 as number'),
  'hashbang.js': `#!/usr/bin/env node\n${giving(42)}`,
  'ours.ts': `import { defineFilter, type Block } from 'chainplay/plugin';
    import * as dsp from 'chainplay/dsp';
    export default defineFilter({ name: 'a', init: () => 32 + dsp.dbToGain(20) });`,
  'local.ts': `import { two } from './lib/two.js'; import * as again from './lib/two';
    import data from './lib/data.json' with { type: 'json' };
    ${giving('data.answer + two - again.two')}`,
  'packages.ts': PACKAGES,
  'packages.mjs': PACKAGES,
  'typed/packages.js': PACKAGES,
  'built-ins.mjs': `import path, { sep } from 'node:path'; import * as os from 'os';
    import Emitter, { once } from 'node:events'; import { setTimeout } from 'node:timers/promises';
    ${giving('path.sep === sep && os.EOL && new Emitter() && once && setTimeout(1, 42)')}`,
  'promisified.js': `import { promisify } from 'util'; ${giving('promisify(setTimeout)(1, 42)')}`,
  'await.ts': `import { slow } from './lib/slow.mjs'; const a = await slow; ${giving('a')}`,
  'dynamic.js': `const name = 'node:os'; const { EOL } = await import(name);
    ${giving("EOL && import('./lib/slow.mjs').then(({ slow }) => slow)")}`,
  'meta.ts': `import { here } from './lib/here.ts'; import { readFileSync } from 'node:fs';
    const read = (path) => JSON.parse(readFileSync(path, 'utf8')).answer;
    ${giving("read(here + '/data.json') && read(new URL('lib/data.json', import.meta.url))")}`,
  'common.js': commonJs(42),
  'requires.js': `const { dbToGain } = require('chainplay/dsp'); const call = require('cjs');
    ${commonJs("require('fs').existsSync(__dirname + '/lib') && call() + call.two * dbToGain(0)")}`,
  'own-names.js': `const setTimeout = 40, require = 2; ${giving('setTimeout + require')}`,
  'bom.ts': `\ufeff${giving(42)}`,
  'utf16le.ts': utf16(giving("'é'.length + 41")),
  'utf16be.js': utf16(giving(42)).swap16(),
  'latin1.js': Buffer.from(`// caf\xe9\n${giving(42)}`, 'latin1'),
  'crlf.ts': `// note\r\n${giving(42)}\r\n`,
};

const THROWING = 'interface A {}\n\nexport default { init() {\n  throw new Error("boom");\n} };';

/** Each with the start of the message that it must give; `@` stands for its own name. */
const BAD = {
  'throws.ts': [THROWING, '@:4:9: boom'],
  'throws-crlf.ts': [THROWING.replaceAll('\n', '\r\n'), '@:4:9: boom'],
  'throws-utf16.ts': [utf16(THROWING), '@:4:9: boom'],
  'throws-deep.ts': [
    `import { fail } from './lib/throws.ts'; ${giving('fail()')}`,
    'lib/throws.ts:3:9: deep',
  ],
  'throws-async.js': [
    'export default { async init() {\n  await 0;\n  throw Error("late");\n} };',
    '@:3:9: late',
  ],
  'throws-at-top.js': ['\n\nnowhere();', '@:3:1: nowhere is not defined'],
  'throws-text.js': ['throw "up";', '@: up'],
  'syntax.ts': ['\n\nconst é = "é" +;', '@:3:16: Unexpected ";"'],
  'syntax-meta.ts': ['import.meta.url;\nconst = 1;', '@:2:7: Expected identifier'],
  'syntax-deep.ts': ["import './lib/syntax.ts';", 'lib/syntax.ts:2:7: Expected identifier'],
  'no-file.ts': ["import './gone.ts';", '@:1:8: Could not resolve "./gone.ts"'],
  'no-package.ts': ["import 'gone';", '@:1:8: Could not resolve "gone"'],
  'no-default.ts': ['export const init = 1;', '@: its default export is not a plugin'],
  'empty.ts': ['', '@: its default export is not a plugin'],
  'binary.js': [Buffer.from([0, 1, 2, 200]), '@:1:1: '],
};
for (const name of ODD_NAMES) {
  BAD[`${name}/${name}.ts`] = [THROWING, '@:4:9: boom'];
  BAD[`${name}/${name} meta.ts`] = [`${THROWING} await import.meta.url;`, '@:4:9: boom'];
  BAD[`${name}/${name} syntax.ts`] = ['\nconst = 1;', '@:2:7: Expected identifier'];
}

let folder;
let answers;

beforeAll(() => {
  const bad = Object.entries(BAD).map(([name, [source]]) => [name, source]);
  folder = realpathSync(
    scratch({ ...SUPPORT, ...GOOD, ...Object.fromEntries(bad), 'folder.ts/a': '' }),
  );
  symlinkSync('../local.ts', join(folder, 'typed/link.ts'));
  const names = [...Object.keys({ ...GOOD, ...BAD }), 'typed/link.ts', 'folder.ts', 'gone.ts'];
  const { result, printed } = inChild(
    folder,
    `const answer = async (name) => {
      const loaded = await load(name);
      const scope = loaded.scope({});
      return scope.prepare(() => loaded.plugin.init()).catch(scope.explain.bind(scope));
    };
    const answers = { files: (await load('local.ts')).files };
    for (const name of ${JSON.stringify(names)}) answers[name] = await answer(name).catch((error) => error.message);
    fs.writeFileSync('lib/data.json', '{ "answer": 43 }');
    return { ...answers, edited: await answer('local.ts') };`,
  );
  expect(printed).toBe('');
  answers = result;
});

test.each([...Object.keys(GOOD), 'typed/link.ts'])('%s loads and runs', (name) => {
  expect(answers[name]).toBe(42);
});

test.each([
  ...Object.entries(BAD).map(([name, [, start]]) => [name, start]),
  ['gone.ts', '@: no such file'],
  ['folder.ts', '@: it is not a file'],
])('%s is explained as "%s"', (name, start) => {
  const expected = `${folder}/${start.replace('@', name)}`;
  expect(answers[name].slice(0, expected.length)).toBe(expected);
});

test('a plugin names the files it was made from, and an edit to one counts at the next load', () => {
  const [own, ...imported] = answers.files.map((file) => file.slice(folder.length + 1));
  expect([own, ...imported.sort()]).toEqual(['local.ts', 'lib/data.json', 'lib/two.ts']);
  expect(answers.edited).toBe(43);
});
