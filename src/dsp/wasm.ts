import { readFileSync } from 'node:fs';

/** A module's linear memory. Growing it detaches every view of `buffer`. */
export interface WasmMemory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

// TypeScript declares WebAssembly only together with the browser's globals.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

const PAGE_BYTES = 65_536;

// The tests run this file from src/dsp; everyone else runs it from dist/src/dsp.
const FOLDER = import.meta.url.endsWith('.ts') ? '../../dist/wasm/' : '../../wasm/';

const modules = new Map<string, object>();

/**
 * Instantiates a WebAssembly kernel that ships with chainplay, built from assembly/NAME.ts, and
 * returns its exports. Each instance has its own memory.
 *
 * @internal For the built-in plugins. The kernels may change in any release.
 */
export function instantiateWasm<Exports>(name: string): Exports & { memory: WasmMemory } {
  let module = modules.get(name);
  if (!module) {
    module = new WebAssembly.Module(
      readFileSync(new URL(`${FOLDER}${name}.wasm`, import.meta.url)),
    );
    modules.set(name, module);
  }
  return new WebAssembly.Instance(module).exports as Exports & { memory: WasmMemory };
}

/**
 * Grows a kernel's `memory` to at least `bytes`, which detaches existing views of it.
 *
 * @internal For the built-in plugins.
 */
export function reserveBytes(memory: WasmMemory, bytes: number): void {
  const missingBytes = bytes - memory.buffer.byteLength;
  if (missingBytes > 0) memory.grow(Math.ceil(missingBytes / PAGE_BYTES));
}
