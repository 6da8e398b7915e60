import koffi from 'koffi';
import { libc, type Pointer } from '../native/libc.js';
import { cArray, callback, cString, libcFunction, pointers } from './c-memory.js';
import { lastPartOf, NS } from './uris.js';

/** The size of an atom port's buffer, unless the port asks for more. */
export const SEQUENCE_BYTES = 1 << 21;
const STDERR = 2n;

const optionType = koffi.struct({
  context: 'int',
  subject: 'uint32',
  key: 'uint32',
  size: 'uint32',
  type: 'uint32',
  value: 'void *',
});

/** The data of each feature, by its URI. A feature that is only a promise has null. */
export type Features = Record<string, Pointer | null>;

const urids = new Map<string, number>();
const uris: Pointer[] = [];

/** Returns the number that stands for `uri` in this sandbox. */
export function urid(uri: string): number {
  if (!urids.has(uri)) urids.set(uri, uris.push(cString(uri)));
  return urids.get(uri) as number;
}

/**
 * Returns the URI by which the plugin's code knows a property. LSP 1.2.5's data files give one URI,
 * and its code maps another that ends alike.
 */
export function mappedUri(property: string, plugin: string): string {
  if (urids.has(property)) return property;
  const isAlike = (uri: string): boolean =>
    uri.startsWith(`${plugin}/`) && lastPartOf(uri) === lastPartOf(property);
  return [...urids.keys()].find(isAlike) ?? property;
}

export const uridMap = pointers(
  null,
  callback((_: Pointer, uri: string | null) => (uri ? urid(uri) : 0), 'uint32', 'void *', 'str'),
);
export const uridUnmap = pointers(
  null,
  callback((_: Pointer, id: number) => uris[id - 1] ?? null, 'void *', 'void *', 'uint32'),
);

function options(sampleRate: number, maxFrames: number): Pointer {
  const option = (key: string, type: 'Int' | 'Float', value: number): object => ({
    ...{ context: 0, subject: 0, key: urid(key), size: 4, type: urid(NS.atom + type) },
    value: cArray(type.toLowerCase(), [value]),
  });
  return cArray(optionType, [
    option(`${NS.parameters}sampleRate`, 'Float', sampleRate),
    option(`${NS.bufSize}minBlockLength`, 'Int', 1),
    option(`${NS.bufSize}maxBlockLength`, 'Int', maxFrames),
    option(`${NS.bufSize}nominalBlockLength`, 'Int', maxFrames),
    option(`${NS.bufSize}sequenceSize`, 'Int', SEQUENCE_BYTES),
    { context: 0, subject: 0, key: 0, size: 0, type: 0, value: null },
  ]);
}

/**
 * The log's functions are variadic, and any thread may call them, so they cannot be JavaScript.
 * glibc's checked `dprintf` has their signature: the handle is its file, and the type its flag.
 * With another C library there is no log, and plugins print to the standard error themselves.
 */
function log(): Features {
  const [printf, vprintf] = ['__dprintf_chk', '__vdprintf_chk'].map(libcFunction);
  return printf && vprintf ? { [`${NS.log}log`]: pointers(STDERR, printf, vprintf) } : {};
}

/** Paths in state stay absolute, so both directions of the mapping make a copy. */
function paths(): Features {
  const copy = callback((_: Pointer, path: string) => cString(path), 'void *', 'void *', 'str');
  const free = callback((_: Pointer, path: Pointer) => libc.free(path), 'void', 'void *', 'void *');
  return {
    [`${NS.state}mapPath`]: pointers(null, copy, copy),
    [`${NS.state}freePath`]: pointers(null, free),
  };
}

/** The features that all the instances in a sandbox share. */
export function hostFeatures(sampleRate: number, maxFrames: number): Features {
  return {
    [`${NS.urid}map`]: uridMap,
    [`${NS.urid}unmap`]: uridUnmap,
    [`${NS.options}options`]: options(sampleRate, maxFrames),
    [`${NS.bufSize}boundedBlockLength`]: null,
    [`${NS.state}loadDefaultState`]: null,
    [`${NS.lv2}isLive`]: null,
    [`${NS.lv2}inPlaceBroken`]: null,
    [`${NS.lv2}hardRTCapable`]: null,
    ...log(),
    ...paths(),
  };
}

/** Returns `features` as the null-terminated array that a plugin is given. */
export const featureArray = (features: Features): Pointer =>
  pointers(...Object.entries(features).map(([uri, data]) => pointers(cString(uri), data)), null);
