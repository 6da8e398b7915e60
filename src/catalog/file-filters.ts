import { open } from 'node:fs/promises';
import { resolve } from 'node:path';
import { parseSpec, type Spec } from '../plugin-runtime/spec.js';
import { UsageError } from '../system/errors.js';
import { expandHome } from '../system/folders.js';

const EQ_FILE = /\.(txt|ya?ml|json)$/i;
const IMPULSE_FILE = /\.(wav|w64|flac|aiff?|caf|wv|irs|pcm|raw|bin|f32|f64|dbl|csv)$/i;
/** The name of a native plugin, such as `lv2:URI`, can end in anything. */
const HAS_SCHEME = /^[a-z]\w+:\S/i;
const SNIFFED_BYTES = 4096;

/** Whether a SPEC's name is the path of an EQ or impulse file, and not a plugin. */
export function isFilterFile(name: string): boolean {
  return !HAS_SCHEME.test(name) && (EQ_FILE.test(name) || IMPULSE_FILE.test(name));
}

/** Whether a text file starts with bare numbers, which makes it an impulse response. */
async function holdsTaps(path: string): Promise<boolean> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(SNIFFED_BYTES));
    // Without its zeros and its byte order mark, UTF-16 reads like ASCII.
    const text = buffer.toString('latin1', 0, bytesRead).replace(/[^ -~\t\r\n]/g, '');
    return /^\s*[-+.]?\d[-+\d.,;e\s]*$/i.test(text.replace(/(#|\/\/|^\s*\*).*/gm, ''));
  } finally {
    await file.close();
  }
}

/** Parses a filter's SPEC. The path of an EQ or impulse file means `peq` or `convolver` on it. */
export async function parseFilterText(text: string, folder = '.'): Promise<Spec> {
  // AutoEq's file names can hold commas.
  const isBarePath = isFilterFile(text) && !text.includes('=');
  const spec = parseSpec(isBarePath ? text.replace(/(?<!\\),/g, '\\,') : text);
  const file = spec.name;
  if (!isFilterFile(file)) return spec;
  if ('file' in spec.settings) throw new UsageError(`${file} is the file, so it takes no file=`);
  // The filter reports a file that cannot be read.
  const isImpulse = /\.txt$/i.test(file)
    ? await holdsTaps(resolve(folder, expandHome(file))).catch(() => false)
    : IMPULSE_FILE.test(file);
  return { ...spec, name: isImpulse ? 'convolver' : 'peq', settings: { file, ...spec.settings } };
}
