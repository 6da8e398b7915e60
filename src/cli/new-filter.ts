import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, join, parse, resolve } from 'node:path';
import { isPath } from '../catalog/catalog.js';
import { pluginFolders, SCRIPT_FILE } from '../catalog/plugin-folders.js';
import { UsageError } from '../system/errors.js';
import { expandHome } from '../system/folders.js';
import { packageFile } from '../system/installation.js';
import { writeUserFile } from '../system/user-file.js';
import { openCatalog } from './open-catalog.js';
import type { Run } from './run.js';
import { printJson, printLines } from './stdout.js';

const NAME = /^\w[\w-]*$/;

interface Target {
  name: string;
  file: string;
  /** The name or path to use in a SPEC. */
  spec: string;
}

const typePaths = (): Record<string, string[]> => ({
  'chainplay/plugin': [packageFile('dist/src/plugin/index.d.ts')],
  'chainplay/dsp': [packageFile('dist/src/dsp/index.d.ts')],
  'chainplay/plugin-ui': [packageFile('dist/src/plugin-ui/index.d.ts')],
});

const forShell = (word: string): string =>
  /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

async function targetOf(given: string, run: Run): Promise<Target> {
  if (isPath(given)) {
    if (/[\\/]\.{0,2}$/.test(given)) {
      throw new UsageError(`${given} is a folder; name a file in it, such as my-filter.ts`);
    }
    const file = resolve(expandHome(SCRIPT_FILE.test(given) ? given : `${given}.ts`));
    const name = parse(file)
      .name.replace(/[^\w-]+/g, '-')
      .replace(/^-+|-+$/g, '');
    return { name: name || 'filter', file, spec: file.replaceAll(',', '\\,') };
  }
  if (!NAME.test(given)) {
    throw new UsageError(`"${given}" cannot name a filter: use letters, digits, - and _`);
  }
  const { listings } = await (await openCatalog(run)).list();
  const taken = listings.find(
    ({ name, kind }) => name === given && (kind === 'filter' || kind === 'instrument'),
  );
  if (taken) {
    const where = taken.file ?? 'built in';
    const what = taken.kind === 'filter' ? 'a filter' : 'an instrument';
    throw new UsageError(`there is ${what} "${given}" already (${where}); choose another name`);
  }
  return { name: given, file: join(pluginFolders()[0], `${given}.ts`), spec: given };
}

function nearest(folder: string, name: string): string | undefined {
  if (existsSync(join(folder, name))) return join(folder, name);
  return dirname(folder) === folder ? undefined : nearest(dirname(folder), name);
}

/**
 * Writes a tsconfig.json for the plugin types, unless one exists. Returns lines to show the user.
 */
async function offerTypes(folder: string): Promise<string[]> {
  if (nearest(folder, 'node_modules/chainplay')) return [];
  const own = join(folder, 'tsconfig.json');
  const found = folder === pluginFolders()[0] ? own : nearest(folder, 'tsconfig.json');
  if (found && existsSync(found)) {
    if ((await readFile(found, 'utf8')).includes('chainplay/plugin')) return [];
    return [
      `For types in your editor, add this to the compilerOptions of ${found}:`,
      `  "paths": ${JSON.stringify(typePaths())}`,
    ];
  }
  const compilerOptions = {
    target: 'ES2023',
    module: 'preserve',
    strict: true,
    noEmit: true,
    allowJs: true,
    allowImportingTsExtensions: true,
    skipLibCheck: true,
    paths: typePaths(),
  };
  const text = JSON.stringify({ compilerOptions, include: ['*'] }, undefined, 2);
  await writeUserFile(own, `${text}\n`);
  return [`Wrote ${own}, which gives your editor the types.`];
}

/** What `plugins new` writes. Its types are all inferred, so it is valid JavaScript too. */
const filterTemplate = (name: string): string => `import { defineFilter } from 'chainplay/plugin';

export default defineFilter({
  name: '${name}',
  description: 'Muffles the sound, as if through a wall',
  params: {
    cutoff: { min: 50, max: 20000, default: 600, unit: 'Hz', scale: 'log' },
  },
  init({ format, next, params }) {
    // State lives here, one value a channel, so that it carries over from block to block.
    const levels = new Float64Array(format.channels);
    return {
      playSamples(block) {
        const pull = 1 - Math.exp((-2 * Math.PI * params.cutoff) / format.sampleRate);
        for (const [c, samples] of block.samples.entries()) {
          for (let i = 0; i < block.frames; i++) {
            levels[c] += pull * (samples[i] - levels[c]);
            samples[i] = levels[c];
          }
        }
        return next.playSamples(block);
      },
      // Called on a seek.
      reset() {
        levels.fill(0);
      },
    };
  },
});
`;

/** Returns examples/pluck.ts under a new name. It has no annotations, so it is JavaScript too. */
async function instrumentTemplate(name: string): Promise<string> {
  const example = await readFile(packageFile('examples/pluck.ts'), 'utf8');
  return example.slice(example.indexOf('import ')).replace("'pluck'", `'${name}'`);
}

/** Runs `chainplay plugins new`. */
export async function newFilter(
  given: string,
  { isJson = false, isInstrument = false },
  run: Run,
): Promise<void> {
  const { name, file, spec } = await targetOf(given, run);
  const text = isInstrument ? await instrumentTemplate(name) : filterTemplate(name);
  await writeUserFile(file, text, {
    advice: 'exists already, and is left as it is; choose another name',
  });
  const notes = await offerTypes(dirname(file));
  if (isJson) return printJson({ name, file, spec });
  printLines([
    `Wrote ${file}`,
    ...notes,
    '',
    'Hear it, and edit the file while it plays:',
    ...(isInstrument
      ? [`  chainplay YOUR-SONG.mid --instrument ${forShell(spec)}`, 'Test it:']
      : [
          `  chainplay YOUR-MUSIC -f ${forShell(spec)}`,
          `  chainplay demo --repeat one -f ${forShell(spec)}`,
          'Test it, and see its frequency response:',
        ]),
    `  chainplay plugins check ${forShell(spec)}`,
  ]);
}
