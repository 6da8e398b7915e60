import { createRequire } from 'node:module';
import { TaskQueue } from '../../system/task-queue.js';
import type { MemoryFiles } from './files.js';

type Call = (...numbers: number[]) => number;
type Exported =
  | 'checkstack'
  | 'close'
  | 'createtable'
  | 'error'
  | 'getinfo'
  | 'getstack'
  | 'gettop'
  | 'pcallk'
  | 'pushboolean'
  | 'pushcclosure'
  | 'pushlstring'
  | 'pushnil'
  | 'pushnumber'
  | 'pushvalue'
  | 'rawset'
  | 'settop'
  | 'toboolean'
  | 'tolstring'
  | 'tonumberx'
  | 'topointer'
  | 'type';

/** Lua's C API. wasmoon's own conversions of values are too slow for audio. */
export type LuaApi = Record<
  `lua_${Exported}` | `luaL_${'loadbufferx' | 'newstate' | 'openlibs'}` | 'free' | 'malloc',
  Call
> & {
  lua_geti(state: number, index: number, key: bigint): number;
  lua_pushinteger(state: number, value: bigint): void;
  lua_rawlen(state: number, index: number): bigint;
};

/** The members that are used of wasmoon's Emscripten module. Its views change as memory grows. */
export interface Glue {
  FS: MemoryFiles;
  HEAPU8: Uint8Array;
  HEAP32: Int32Array;
  HEAPF64: Float64Array;
  addFunction(call: Call, signature: string): number;
}

/** An instance of Lua's WebAssembly module, with a memory of its own. */
export interface Runtime {
  api: LuaApi;
  glue: Glue;
}

type Imports = { env?: { emscripten_resize_heap?: Call; invoke_vii?: unknown } };

// TypeScript declares WebAssembly only together with the browser's globals.
declare const WebAssembly: {
  instantiate(bytes: unknown, imports?: Imports): Promise<{ instance: { exports: unknown } }>;
};

const instantiations = new TaskQueue();

/** Emscripten adds global getters that only print warnings, and each keeps a whole runtime alive. */
function removeNewGetters(earlierNames: Set<string>): void {
  for (const name of Object.getOwnPropertyNames(globalThis)) {
    if (!earlierNames.has(name) && Object.getOwnPropertyDescriptor(globalThis, name)?.get)
      Reflect.deleteProperty(globalThis, name);
  }
}

/**
 * wasmoon exposes neither its module's imports nor its raw exports, so this intercepts both during
 * instantiation. Its own wrappers join strings on every call, and Node 20 can hang if it exits
 * while V8 is optimising one of them.
 */
async function instantiate(mayGrowTo: (bytes: number) => boolean): Promise<Runtime> {
  const { LuaWasm } = createRequire(import.meta.url)('wasmoon');
  const original = WebAssembly.instantiate;
  const globalNames = new Set(Object.getOwnPropertyNames(globalThis));
  let api: unknown;
  WebAssembly.instantiate = async (bytes, imports) => {
    const { env } = imports ?? {};
    const grow = env?.invoke_vii ? env.emscripten_resize_heap : undefined;
    if (!env || !grow) return original(bytes, imports);
    env.emscripten_resize_heap = (size) => (mayGrowTo(size >>> 0) ? grow(size) : 0);
    const result = await original(bytes, imports);
    api = result.instance.exports;
    return result;
  };
  try {
    const { module } = await LuaWasm.initialize(undefined, process.env);
    return { api: api as LuaApi, glue: module };
  } finally {
    WebAssembly.instantiate = original;
    removeNewGetters(globalNames);
  }
}

/** Creates a Lua runtime. An allocation fails when `mayGrowTo` rejects the new memory size. */
export function createRuntime(mayGrowTo: (bytes: number) => boolean): Promise<Runtime> {
  return instantiations.run(() => instantiate(mayGrowTo));
}
