import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { nextValue } from '../../../src/ui/views/chain/scale.js';
import { runCli } from '../../support/cli.js';
import { scratch } from '../../support/scratch.js';
import { withBundle } from './fixtures.js';

beforeEach(withBundle);

const PREFIXES = `@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
  @prefix pset: <http://lv2plug.in/ns/ext/presets#> .
  @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .`;

const show = async (name, env) =>
  JSON.parse((await runCli(['plugins', 'show', name, '--json'], { env })).stdout);
const alsoIn = (folder) => ({ LV2_PATH: process.env.LV2_PATH + delimiter + folder });

test('plugins are listed by name, or by URI if they share one, and a damaged one is reported', async () => {
  const folder = scratch({
    'bad.lv2/manifest.ttl': `${PREFIXES} <urn:bad> a lv2:Plugin ; lv2:binary <a.so> ; rdfs:seeAlso <a.ttl> .`,
    'bad.lv2/a.ttl': 'not Turtle',
    'empty.lv2/manifest.ttl': '\0\0',
  });
  const { stdout, stderr } = await runCli(['plugins', '--json'], { env: alsoIn(folder) });
  const listed = JSON.parse(stdout).filter(({ name }) => name.startsWith('lv2:'));
  expect(listed.map(({ name, kind, params }) => `${name} ${kind} ${params.length}`)).toEqual([
    'lv2:Test-Delay filter 1',
    'lv2:Test-Gain filter 4',
    'lv2:Test-Loader filter 3',
    'lv2:Test-Octave filter 0',
    'lv2:Test-Synth instrument 0',
    'lv2:urn:test:lost filter 0',
    'lv2:urn:test:picky filter 0',
  ]);
  expect(stderr).toContain('bad.lv2: urn:bad: its data files are missing or damaged');
});

test('ports become parameters with their ranges, units, scale points and groups', async () => {
  expect((await show('lv2:urn:test:gain')).params).toMatchObject([
    {
      id: 'g',
      label: 'Gain',
      min: 0.1,
      max: 4,
      default: 1,
      unit: 'x',
      scale: 'log',
      group: 'Level',
    },
    { id: 'id_2', type: 'toggle', default: false },
    { id: 'part', choices: ['Whole', 'Quarter'], default: 'Whole' },
    { id: 'crash' },
  ]);
});

test.each([
  ['lv2:twin', 'lv2:twin is ambiguous; write one of lv2:urn:test:lost, lv2:urn:test:picky'],
  ['lv2:test gai', 'there is no LV2 plugin "test gai"; try lv2:Test-Gain'],
])('%s is refused', async (name, message) => {
  const { status, stderr } = await runCli(['plugins', 'show', name]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test('the cache is used until a bundle changes, such as a preset that another host saved', async () => {
  const preset = (label) => `${PREFIXES} <> a pset:Preset ; rdfs:label "${label}" ;
    lv2:port [ lv2:symbol "frames" ; pset:value 5 ] .`;
  const folder = scratch({
    'mine.lv2/manifest.ttl': `${PREFIXES} <p.ttl> a pset:Preset ;
      lv2:appliesTo <urn:test:delay> ; rdfs:seeAlso <p.ttl> .`,
    'mine.lv2/p.ttl': preset('Mine'),
  });
  const env = { ...alsoIn(folder), XDG_CACHE_HOME: scratch() };
  const programs = async () => (await show('lv2:urn:test:delay', env)).programValues;
  expect(await programs()).toEqual({ Mine: { frames: 5 } });
  const cache = join(env.XDG_CACHE_HOME, 'chainplay/lv2');
  for (const file of readdirSync(cache).map((name) => join(cache, name))) {
    writeFileSync(file, readFileSync(file, 'utf8').replace('"Mine"', '"Cached"'));
  }
  expect(await programs()).toEqual({ Cached: { frames: 5 } });
  writeFileSync(join(folder, 'mine.lv2/p.ttl'), preset('Renamed'));
  expect(await programs()).toEqual({ Renamed: { frames: 5 } });
});

test("a key moves a gain that runs from 0 to 1000, as LSP's do, by about a decibel", () => {
  const step = (value, direction) =>
    nextValue({ min: 0, max: 1000, unit: 'G' }, value, direction, 'normal');
  expect([step(1, 1), step(1, -1), step(0, 1), step(0.001, -1)]).toEqual([1.12, 0.9, 0.001, 0]);
});
