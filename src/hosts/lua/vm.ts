import { readFileSync } from 'node:fs';
import { causeOf } from '../../system/errors.js';
import { bridgeFiles, type Disk } from './files.js';
import { createRuntime, type LuaApi, type Runtime } from './runtime.js';
import { type LuaValue, type Numbers, Stack } from './stack.js';

const MAX_MEGABYTES = 256;
const OUT_OF_MEMORY = 4;
const ALL_RESULTS = -1;
/** The size of `lua_Debug`, with room to spare, and the offsets of two of its fields. */
const [DEBUG_BYTES, LINE_OFFSET, SOURCE_OFFSET] = [256, 24, 44];
/** Asks `lua_getinfo` for the source and the line. */
const WANTED_INFO = Buffer.from('Sl\0');
/** The stack indexes of the two functions that frx.lua returns. */
const [DISPATCH, LOCATE] = [1, 2];

// The tests run this file from src; everyone else runs it from dist/src.
const FOLDER = import.meta.url.endsWith('.ts') ? './' : '../../../../src/hosts/lua/';
const prelude = (name: string): Buffer =>
  readFileSync(new URL(`${FOLDER}${name}.lua`, import.meta.url));
const [COMPAT, FRX] = [prelude('compat'), prelude('frx')];

/** The functions that frx.lua calls as `native(name, ...)`. Arguments start at stack index 2. */
export type Natives = Record<string, (stack: Stack) => readonly (LuaValue | Numbers)[] | undefined>;

/** An error from a native function that stops the VM. No `pcall` can catch it. */
export class Fatal extends Error {}

let running: LuaVm | undefined;

/** Returns the `file:line: ` at which the watchdog has just stopped a script, if known. */
export function interruptedPlace(): string {
  const place = running?.place() ?? '';
  running = undefined;
  return place;
}

/**
 * A Lua state in its own WebAssembly instance. The watchdog can therefore stop it at any
 * instruction, even inside `pcall` or a coroutine, and the instance is then discarded.
 */
export class LuaVm {
  private readonly runtime: Runtime;
  private readonly api: LuaApi;
  private readonly state: number;
  private readonly stack: Stack;
  private readonly debugRecord: number;
  private refusedAt = '';
  private isInCall = false;

  static async create(natives: Natives, disk: Disk): Promise<LuaVm> {
    let vm: LuaVm | undefined;
    const runtime = await createRuntime((bytes) => {
      if (bytes <= MAX_MEGABYTES * 2 ** 20) return true;
      if (vm) vm.refusedAt = vm.place();
      return false;
    });
    bridgeFiles(runtime.glue.FS, disk);
    vm = new LuaVm(runtime, natives);
    return vm;
  }

  private constructor(runtime: Runtime, natives: Natives) {
    const { api, glue } = runtime;
    const state = api.luaL_newstate();
    this.runtime = runtime;
    this.api = api;
    this.debugRecord = api.malloc(DEBUG_BYTES + WANTED_INFO.length);
    glue.HEAPU8.set(WANTED_INFO, this.debugRecord + DEBUG_BYTES);
    this.state = state;
    this.stack = new Stack(runtime, state);
    api.luaL_openlibs(state);
    this.load(COMPAT);
    this.check(api.lua_pcallk(state, 0, 0, 0, 0, 0));
    this.load(FRX);
    const native = glue.addFunction((thread) => this.answer(natives, thread), 'ii');
    api.lua_pushcclosure(state, native, 0);
    this.check(api.lua_pcallk(state, 1, 2, 0, 0, 0));
  }

  /** Whether the VM can still be called: true after a Lua error, false after an interruption. */
  get isUsable(): boolean {
    return !this.isInCall;
  }

  /** Calls an entry of frx.lua. */
  call(entry: string, ...values: LuaValue[]): LuaValue[] {
    const { api, state, stack } = this;
    if (this.isInCall) throw new Error('the script has been stopped');
    this.isInCall = true;
    running = this;
    api.lua_settop(state, LOCATE);
    api.lua_pushvalue(state, DISPATCH);
    for (const value of [entry, ...values]) stack.push(value);
    const status = api.lua_pcallk(state, values.length + 1, ALL_RESULTS, LOCATE, 0, 0);
    running = undefined;
    this.isInCall = false;
    this.check(status);
    const length = api.lua_gettop(state) - LOCATE;
    return Array.from({ length }, (_, i) => stack.read(LOCATE + 1 + i));
  }

  /** Runs finalisers, which close the script's files. */
  close(): void {
    if (this.isInCall) return;
    this.isInCall = true;
    this.api.lua_close(this.state);
  }

  /** Returns `file:line: ` for the innermost call in the script's files, or an empty string. */
  place(thread = this.state): string {
    const { api, debugRecord } = this;
    const { HEAPU8, HEAP32 } = this.runtime.glue;
    try {
      for (let level = 0; level < 50 && api.lua_getstack(thread, level, debugRecord); level++) {
        api.lua_getinfo(thread, debugRecord + DEBUG_BYTES, debugRecord);
        const start = debugRecord + SOURCE_OFFSET;
        const file = Buffer.from(HEAPU8.subarray(start, HEAPU8.indexOf(0, start)));
        const line = HEAP32[(debugRecord + LINE_OFFSET) >> 2];
        if (line > 0 && /\.lua$/i.test(file.toString())) return `${file}:${line}: `;
      }
    } catch {
      // Lua may have been stopped while it was moving its stack.
    }
    return '';
  }

  private load(source: Buffer): void {
    const { api, state, stack } = this;
    const status = stack.withBytes(source, (text) =>
      stack.withBytes(Buffer.from('=chainplay'), (name) =>
        api.luaL_loadbufferx(state, text, source.length, name, 0),
      ),
    );
    this.check(status);
  }

  private check(status: number): void {
    if (status === 0) return;
    const message = String(this.stack.read(this.api.lua_gettop(this.state)));
    if (status !== OUT_OF_MEMORY) throw new Error(message);
    throw new Error(`${this.refusedAt}it needs more than ${MAX_MEGABYTES} MB of memory`);
  }

  private answer(natives: Natives, thread: number): number {
    const stack = thread === this.state ? this.stack : new Stack(this.runtime, thread);
    try {
      const results = natives[String(stack.read(1))](stack) ?? [];
      for (const result of results) stack.push(result);
      return results.length;
    } catch (error) {
      // Lua's own errors pass through JavaScript as a thrown number.
      if (typeof error === 'number') throw error;
      if (error instanceof Fatal) throw new Error(this.place(thread) + error.message);
      stack.push(this.place(thread) + causeOf(error));
      return this.api.lua_error(thread);
    }
  }
}
