import koffi from 'koffi';
import { causeOf } from '../../system/errors.js';

export type Library = ReturnType<typeof koffi.load>;

/** koffi unloads a library that nothing refers to, under the plugin's running code. */
const opened = new Map<string, Library>();

/** For drivers only: this runs the library's code in the calling process. */
export function openLibrary(path: string): Library {
  try {
    const library = opened.get(path) ?? koffi.load(path);
    opened.set(path, library);
    return library;
  } catch (cause) {
    const reason = causeOf(cause).replace(/^Failed to load shared library: /, '');
    throw new Error(reason.replace(`${path}: `, ''), { cause });
  }
}
