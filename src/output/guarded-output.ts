import { realpath, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { parseSpec, type Spec } from '../plugin-runtime/spec.js';
import { UsageError } from '../system/errors.js';
import { hasRawBytes } from '../system/file-names.js';
import { expandHome } from '../system/folders.js';
import { removeLeftovers } from '../system/temporary-files.js';
import { checkUserFile, type ReplaceRules } from '../system/user-file.js';
import type { OutputChoice } from './output-choice.js';

/** The built-in outputs that write to their `path`. They see to `force`, but know no inputs. */
const WRITERS = ['file', 'raw'];

/** Puts an output that writes a file behind the guard, so that it never replaces an input. */
export function guardedOutput(
  output: OutputChoice,
  given: string | Spec,
  inputs: ReplaceRules['inputs'],
): OutputChoice {
  const { name, settings } = typeof given === 'string' ? parseSpec(given) : given;
  if (!WRITERS.includes(name) || (settings.path ?? '-') === '-') return output;
  const path = expandHome(String(settings.path));
  return {
    name: output.name,
    async open(request) {
      if (hasRawBytes(resolve(path)))
        throw new UsageError(`cannot write ${path}: its path is not UTF-8`);
      const old = await stat(path).catch(() => undefined);
      if (old?.isFile()) await checkUserFile(path, { force: true, inputs });
      if (name === 'file')
        await removeLeftovers(dirname(await realpath(path).catch(() => resolve(path))));
      return output.open(request);
    },
  };
}
