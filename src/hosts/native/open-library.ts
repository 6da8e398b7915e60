import koffi from 'koffi';
import { causeOf } from '../../system/errors.js';

export type Library = ReturnType<typeof koffi.load>;

/** Keeps every library referenced. Otherwise koffi would unload it while its code is running. */
const opened = new Map<string, Library>();

/** Loads a library into this process. Only a driver, inside the sandbox, may call this. */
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
