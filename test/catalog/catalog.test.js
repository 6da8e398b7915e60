import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { inChild } from '../hosts/child.js';
import { scratch } from '../support/scratch.js';

const HOME = 'chainplay/plugins';
const named = (name, description = '', more = '') =>
  `export default { name: '${name}', description: '${description}', init() {}, ${more} };`;

const LIST = `const list = async () => {
  const { listings, broken } = await catalog.list();
  const own = listings.filter(({ file }) => file).map(({ kind, name }) => kind + ' ' + name);
  return [...own, ...broken.map(({ name }) => 'broken ' + name)];
};`;

function described(folder, calls, env) {
  const body = `return Promise.all(${JSON.stringify(calls)}.map((call) => catalog.load(...call).then(
    ({ plugin }) => plugin.description, (error) => error.constructor.name + ': ' + error.message)));`;
  return inChild(folder, body, { env }).result;
}

test('a folder lists its plugins of each kind and its broken files, and nothing else', () => {
  const folder = scratch({
    [`${HOME}/a.ts`]: named('alpha'),
    [`${HOME}/b.mjs`]: named('alpha'),
    [`${HOME}/c.js`]: named('tape', '', "kind: 'decoder', probe() {}"),
    [`${HOME}/d.js`]: named('wire', '', "kind: 'output'"),
    [`${HOME}/e.ts`]: 'const = 1;',
    [`${HOME}/shared.ts`]: 'export const pi = 3; console.log("hello");',
    ...Object.fromEntries(
      ['.#a.ts', 'a.ts~', 'a.d.ts', 'a.test.js', 'a.txt'].map((name) => [`${HOME}/${name}`, '?']),
    ),
  });
  expect(inChild(folder, `${LIST} return list();`)).toEqual({
    status: 0,
    printed: '',
    result: ['filter alpha', 'filter b', 'decoder tape', 'output wire', 'broken e'],
  });
});

test('a name is looked up in the plugin folder, then on the path, then among the built-ins', () => {
  const folder = scratch({
    [`${HOME}/one.ts`]: named('first', 'home'),
    [`${HOME}/null.ts`]: named('other', 'misleading', "kind: 'output'"),
    'x/first.ts': named('first', 'x'),
    'y/louder.ts': named('gain', 'y'),
  });
  const env = { CHAINPLAY_PLUGIN_PATH: ['gone', 'x', '', join(folder, 'y')].join(delimiter) };
  const found = described(
    folder,
    [['first'], ['one'], ['gain', 'filter'], ['x/first.ts'], ['null', 'output']],
    env,
  );
  expect(found).toEqual(['home', 'home', 'y', 'x', expect.not.stringMatching(/misleading|Error/)]);
});

test('a wrong name, a wrong kind and a broken file are each explained', () => {
  const folder = scratch({ [`${HOME}/bad.ts`]: '\nconst = 1;', 'a.ts': named('a') });
  expect(
    described(folder, [
      ['nope', 'filter'],
      ['a.ts', 'output'],
      ['bad', 'filter'],
    ]),
  ).toEqual([
    expect.stringMatching(
      /^UsageError: there is no filter "nope".*gain.*\n {2}did not load: .*bad\.ts:2:7/,
    ),
    expect.stringMatching(
      /^UsageError: a\.ts is of the kind filter, not output.*must declare kind: 'output'/,
    ),
    expect.stringMatching(/^LoadError: .*bad\.ts:2:7: Expected identifier/),
  ]);
});

test('a file is run again only when it or an import has changed, or the cache is damaged', () => {
  const folder = scratch({
    [`${HOME}/a.js`]: `import { appendFileSync } from 'node:fs'; import name from './lib/name.js';
      appendFileSync('runs', 'x'); export default { name, init() {} };`,
    [`${HOME}/lib/name.js`]: 'export default "old";',
  });
  const look = () => [
    ...inChild(folder, `${LIST} return list();`).result,
    readFileSync(join(folder, 'runs')).length,
  ];
  expect(look()).toEqual(['filter old', 1]);
  expect(look()).toEqual(['filter old', 1]);
  writeFileSync(join(folder, HOME, 'lib/name.js'), 'export default "newer";');
  expect(look()).toEqual(['filter newer', 2]);
  writeFileSync(join(folder, 'cache/chainplay/plugins.json'), '{"version":1,"entries":[nu');
  expect(look()).toEqual(['filter newer', 3]);
});

test('a file appears once it is saved and what it imports is there, even with no cache', () => {
  const steps = `${LIST}
    const seen = [await list()];
    const save = async (name, text) => {
      fs.writeFileSync('${HOME}/' + name, text);
      seen.push(await list());
    };
    await save('a.js', 'import "./b.js"; import "pack"; export default { init() {} };');
    await save('b.js', '');
    fs.mkdirSync('${HOME}/node_modules/pack', { recursive: true });
    await save('node_modules/pack/index.js', '');
    return seen;`;
  for (const files of [{}, { cache: 'a file, so nothing can be written under it' }]) {
    const { result } = inChild(scratch({ ...files, [`${HOME}/readme`]: '' }), steps);
    expect(result).toEqual([[], ['broken a'], ['broken a'], ['filter a']]);
  }
});
