// C data for plugins to read. It lives as long as the sandbox, which serves one filter instance.
import koffi from 'koffi';
import type { Pointer } from '../native/libc.js';

const own = koffi.load(null);
const calloc = own.func('void *calloc(size_t, size_t)');
const dlsym = own.func('void *dlsym(void *, str)');

export const cString: (text: string) => Pointer = own.func('void *strdup(str)');

/** Returns zeroed memory. Its pages cost nothing until they are written. */
export function allocate(bytes: number): Pointer {
  const address = calloc(1, bytes);
  if (!address) throw new Error(`there is no memory for its buffer of ${bytes} bytes`);
  return address;
}

export const bytesAt = (address: Pointer, bytes: number): Buffer =>
  Buffer.from(koffi.view(address, bytes));

/** Returns the address of a C array of `values`. */
export function cArray(type: string | ReturnType<typeof koffi.struct>, values: unknown[]): Pointer {
  const size = koffi.sizeof(type);
  const address = allocate(size * values.length);
  for (const [i, value] of values.entries()) koffi.encode(address, i * size, type, value);
  return address;
}

/** Returns the address of a struct whose fields are all pointers. */
export const pointers = (...fields: (Pointer | null)[]): Pointer => cArray('void *', fields);

/** Returns a C function that calls `run`. Only the sandbox's main thread can call it. */
export const callback = (
  run: (...args: never[]) => unknown,
  result: string,
  ...params: string[]
): Pointer => koffi.register(run, koffi.pointer(koffi.proto(result, params)));

/** Returns the address of a function of the C library, or null if it has none by that name. */
export const libcFunction = (name: string): Pointer | null => dlsym(null, name);
