// Holds the direction of imports. A part may import only from the layers below its own.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const BUILT_INS = ['decoders', 'filters', 'instruments', 'outputs'];
const LAYERS = [
  ['plugin'],
  ['dsp', 'system'],
  ['plugin-runtime', 'voices'],
  ['chain', 'net', ...BUILT_INS],
  ['tags', 'hosts'],
  ['playlist', 'catalog'],
  ['queue', 'library'],
  ['input', 'output', 'chain-editor'],
  ['settings', 'plugin-ui', 'loudness'],
  ['pipeline'],
  ['render', 'live-midi'],
  ['player'],
  ['osc'],
  ['conformance', 'session'],
  ['remote'],
  ['ui'],
  ['cli'],
];
/** The screen is a process of its own: of these it may know the types alone. */
const ENGINE = [
  'chain',
  'hosts',
  'catalog',
  'queue',
  'input',
  'output',
  'chain-editor',
  'settings',
  'pipeline',
  'render',
  'live-midi',
  'player',
  'session',
];
const IMPORT = /(?:^(?:import|export)( type)?\b[^;']*?from |\bimport\()'([^']+)'/gm;

const root = resolve(process.argv[2] ?? fileURLToPath(new URL('..', import.meta.url)));
const layerOf = (part) => LAYERS.findIndex((parts) => parts.includes(part));

function partOf(path) {
  const [top, second] = relative(root, path).split(sep);
  return top === 'src' ? second : top;
}

function problemWith(from, to, isType) {
  if (layerOf(from) < 0) return `${from} has no place among the layers`;
  if (from === to) return undefined;
  if (BUILT_INS.includes(from)) return 'a built-in imports only chainplay/plugin and chainplay/dsp';
  if (from === 'ui' && ENGINE.includes(to) && !isType) return 'the screen runs no engine code';
  const isBelow = layerOf(to) >= 0 && layerOf(to) < layerOf(from);
  return isBelow ? undefined : `${from} may not import from ${to}`;
}

const files = readdirSync(root)
  .filter((name) => name === 'src' || BUILT_INS.includes(name))
  .flatMap((top) =>
    readdirSync(join(root, top), { recursive: true }).map((name) => join(root, top, name)),
  )
  .filter((file) => file.endsWith('.ts'));
for (const file of files) {
  for (const [, isType, name] of readFileSync(file, 'utf8').matchAll(IMPORT)) {
    if (!name.startsWith('.') && name !== 'chainplay') continue;
    const to = name === 'chainplay' ? 'player' : partOf(resolve(dirname(file), name));
    const problem = problemWith(partOf(file), to, isType);
    if (!problem) continue;
    console.error(`${relative(root, file)}: ${name}: ${problem}`);
    process.exitCode = 1;
  }
}
