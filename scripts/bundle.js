// Bundles the compiled command line into dist/bundle, because Node takes longer to find and link a
// few hundred modules than the player needs for the rest of its start-up. Lazy imports stay lazy,
// and threads and child processes run the unbundled files in dist. src/cli/load-bundle.ts loads the
// result.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { build, transform } from 'esbuild';
import { BYTECODE_FOLDER, compileChunk } from '../dist/src/cli/load-bundle.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const outdir = join(dist, 'bundle');
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
/**
 * The packages to bundle: those that nearly every start needs, and those CommonJS cannot require.
 */
const INSIDE = [
  'commander',
  'music-metadata',
  'rxjs',
  'strtok3',
  'osc-min',
  'spessasynth_core',
  'string-width',
];
const KINDS = ['decoders', 'filters', 'instruments', 'outputs'];

function builtInTable() {
  const files = KINDS.flatMap((folder) =>
    readdirSync(join(root, folder))
      .filter((name) => name.endsWith('.ts'))
      .map((name) => `${folder}/${name.replace(/ts$/, 'js')}`),
  );
  const rows = files.map((file) => `'${file}': () => import('../../${file}')`);
  return `const table = { ${rows.join(', ')} }; export const importBuiltIn = (file) => table[file]();`;
}

/** Each module keeps its own `import.meta.url`, so it still finds the files that lie beside it. */
const ownModules = {
  name: 'own modules',
  setup(bundler) {
    bundler.onLoad({ filter: /import-built-in\.js$/ }, () => ({ contents: builtInTable() }));
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
      if (!path.startsWith(dist + sep)) return undefined;
      const place = JSON.stringify(relative(outdir, path).replaceAll(sep, '/'));
      const url = `new URL(${place}, import.meta.url).href`;
      return { contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', url) };
    });
  },
};

function licencesOf(files) {
  const folders = files.flatMap(
    (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? [],
  );
  const texts = [...new Set(folders)].sort().map((folder) => {
    const read = (name) => readFileSync(join(root, folder, name), 'utf8');
    const { name, license } = JSON.parse(read('package.json'));
    const file = readdirSync(join(root, folder)).find((each) => /^licen[cs]e/i.test(each));
    return `${name}\n\n${file ? read(file) : license}`;
  });
  return texts.join('\n\n');
}

/** Converts a chunk to CommonJS, which Node loads much faster. esbuild splits only ES modules. */
async function asCommonJs(text) {
  const required = text
    .replace(/\bimport\(("\.\/[^"]+")\)/g, '(async () => require(await $1))()')
    .replace(/(?<![\w.$])import\((?=["`\w])/g, '__import(');
  const { code } = await transform(required, {
    format: 'cjs',
    target: 'node20',
    minifyWhitespace: true,
    lineLimit: 200,
    define: { 'import.meta.url': '__url' },
  });
  const url = "const __url = require('node:url').pathToFileURL(__filename);";
  return `'use strict';${code.includes('__url') ? url : ''}\n${code}`;
}

/** Compiles every function of a chunk now, where V8 would compile each at its first call. */
function bytecodeOf(path) {
  setFlagsFromString('--no-lazy');
  const script = compileChunk(path);
  // Bytecode records the flags, and is used only under the same ones.
  setFlagsFromString('--lazy');
  return script.createCachedData();
}

const packages = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies });
const { metafile, outputFiles } = await build({
  entryPoints: [join(dist, 'src/cli/main.js')],
  absWorkingDir: root,
  outdir,
  bundle: true,
  splitting: true,
  metafile: true,
  write: false,
  outExtension: { '.js': '.cjs' },
  format: 'esm',
  platform: 'node',
  target: 'node20',
  tsconfigRaw: {},
  external: packages.filter((name) => !INSIDE.includes(name)),
  alias: {
    'chainplay/plugin': './dist/src/plugin/index.js',
    'chainplay/dsp': './dist/src/dsp/index.js',
    // Use RxJS's ES build, since unused code cannot be removed from its CommonJS one.
    rxjs: './node_modules/rxjs/dist/esm/index.js',
  },
  plugins: [ownModules],
  logLevel: 'warning',
});
mkdirSync(outdir, { recursive: true });
const made = ['start.cjs', ...outputFiles.map(({ path }) => basename(path))];
for (const name of readdirSync(outdir))
  if (!made.includes(name)) rmSync(join(outdir, name), { recursive: true });
mkdirSync(join(outdir, BYTECODE_FOLDER));
for (const { path, text } of outputFiles) {
  writeFileSync(path, await asCommonJs(text));
  writeFileSync(join(outdir, BYTECODE_FOLDER, basename(path)), bytecodeOf(path));
}
await build({
  stdin: {
    contents: "module.exports = require('./src/cli/load-bundle.js').requireFromBundle(__dirname);",
    resolveDir: dist,
  },
  outfile: join(outdir, 'start.cjs'),
  bundle: true,
  platform: 'node',
  target: 'node20',
});
writeFileSync(join(outdir, 'LICENCES.txt'), licencesOf(Object.keys(metafile.inputs)));
