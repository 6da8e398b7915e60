import { access, constants, readdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, parse, resolve } from 'node:path';
import type { ChainEntry } from '../chain-editor/chain-entry.js';
import { causeOf, UsageError } from '../system/errors.js';
import { packageFile } from '../system/installation.js';
import { nativeOf } from './ports.js';

const SCRIPT = /\.m?[jt]s$/i;

/** How to start a UI. */
export interface UiProgram {
  file: string;
  needsTerminal: boolean;
  /** The program and its arguments, for a UI that is to talk to `url`. */
  command(url: string): string[];
}

async function checkRunnable(file: string): Promise<void> {
  await access(file, SCRIPT.test(file) ? constants.R_OK : constants.X_OK);
  if (!(await stat(file)).isFile()) throw new Error('it is not a file');
}

/** By DSSI's rule, the UI of DIR/LIB.so is DIR/LIB/LABEL_*, or else DIR/LIB/LIB_*. */
async function findBesideLibrary(library: string, label: string): Promise<string | undefined> {
  for (const path of new Set([library, await realpath(library).catch(() => library)])) {
    const { dir, name: stem } = parse(path);
    const names = (await readdir(join(dir, stem)).catch(() => [])).sort();
    for (const prefix of [label, stem]) {
      for (const name of names.filter((each) => each.startsWith(`${prefix}_`))) {
        const file = join(dir, stem, name);
        if (!(await checkRunnable(file).catch(() => true))) return file;
      }
    }
  }
  return undefined;
}

async function resolveDeclared(plugin: string, path: string): Promise<string> {
  const file = resolve(dirname(await realpath(plugin).catch(() => plugin)), path);
  await checkRunnable(file).catch((error) => {
    throw new Error(`${file}: ${causeOf(error)}`, { cause: error });
  });
  return file;
}

/** Finds the UI that a filter declares, or else the one beside the filter's file. */
export async function findUi(entry: ChainEntry): Promise<UiProgram> {
  const { filter, loaded, loadError } = entry.version;
  if (loadError) throw new Error(loadError);
  const { library = loaded.files[0], label = filter.name } = nativeOf(entry);
  const named = filter.ui?.file;
  const file =
    library &&
    (await (named ? resolveDeclared(library, String(named)) : findBesideLibrary(library, label)));
  if (!file) throw new UsageError(`${entry.id} has no UI of its own`);
  const runner = SCRIPT.test(file)
    ? [process.execPath, packageFile('dist/src/plugin-ui/run.js')]
    : [];
  return {
    file,
    needsTerminal: Boolean(filter.ui?.terminal),
    command: (url) => [...runner, file, url, basename(library), label, entry.id],
  };
}
