import { isUtf8 } from 'node:buffer';
import type { Glue, LuaApi, Runtime } from './runtime.js';

/** A value passed to or from Lua. A table becomes an array, and non-UTF-8 text becomes bytes. */
export type LuaValue = undefined | boolean | number | string | Uint8Array | readonly LuaValue[];
export type Numbers = Float32Array | Float64Array;

const [NIL, BOOLEAN, NUMBER, STRING, TABLE] = [0, 1, 3, 4, 5];
/**
 * The layout of a table's array in 32-bit Lua 5.4, which is why wasmoon's version is pinned. Direct
 * access saves two calls into WebAssembly for each sample.
 */
const [ARRAY_LIMIT_OFFSET, ARRAY_OFFSET, CELL_BYTES, TAG_OFFSET] = [8, 12, 16, 8];
const [INTEGER_TAG, FLOAT_TAG] = [3, 19];

/** The stack of one Lua thread. */
export class Stack {
  private readonly api: LuaApi;
  private readonly glue: Glue;
  private readonly state: number;

  constructor({ api, glue }: Runtime, state: number) {
    this.api = api;
    this.glue = glue;
    this.state = state;
  }

  push(value: LuaValue | Numbers): void {
    const { api, state } = this;
    if (value === undefined) api.lua_pushnil(state);
    else if (typeof value === 'boolean') api.lua_pushboolean(state, Number(value));
    else if (typeof value === 'number') this.pushNumber(value);
    else if (typeof value === 'string') this.push(Buffer.from(value));
    else if (value instanceof Uint8Array) this.pushBytes(value);
    else if (Array.isArray(value)) this.pushList(value);
    else this.pushNumbers(value as Numbers);
  }

  /** Reads the value at `index`, counted from the bottom of the stack. */
  read(index: number): LuaValue {
    const { api, state } = this;
    const type = api.lua_type(state, index);
    if (type === BOOLEAN) return api.lua_toboolean(state, index) !== 0;
    if (type === NUMBER) return api.lua_tonumberx(state, index, 0);
    if (type === STRING) return this.readString(index);
    if (type !== TABLE) return undefined;
    api.lua_checkstack(state, 2);
    return Array.from({ length: this.length(index) }, (_, i) => {
      api.lua_geti(state, index, BigInt(i + 1));
      const item = this.read(api.lua_gettop(state));
      api.lua_settop(state, -2);
      return item;
    });
  }

  length(index: number): number {
    return Number(this.api.lua_rawlen(this.state, index));
  }

  /** Copies a table's entries, from index 1. A nil entry leaves its element of `into` unchanged. */
  readNumbers(index: number, into: Numbers): void {
    const { api, state } = this;
    const table = api.lua_topointer(state, index);
    const { HEAPU8, HEAP32, HEAPF64 } = this.glue;
    const direct = Math.min(into.length, HEAP32[(table + ARRAY_LIMIT_OFFSET) >> 2]);
    const array = HEAP32[(table + ARRAY_OFFSET) >> 2];
    let i = 0;
    for (let at = array; i < direct; at += CELL_BYTES) {
      const tag = HEAPU8[at + TAG_OFFSET];
      if (tag !== FLOAT_TAG && tag !== INTEGER_TAG) break;
      into[i++] =
        tag === FLOAT_TAG
          ? HEAPF64[at >> 3]
          : HEAP32[(at + 4) >> 2] * 2 ** 32 + (HEAP32[at >> 2] >>> 0);
    }
    for (; i < into.length; i++) {
      const type = api.lua_geti(state, index, BigInt(i + 1));
      if (type === NUMBER) into[i] = api.lua_tonumberx(state, -1, 0);
      else if (type !== NIL) throw new Error(`entry ${i + 1} of the table is not a number`);
      api.lua_settop(state, -2);
    }
  }

  /** Calls `use` with the address of a temporary, zero-terminated copy of `bytes`. */
  withBytes<T>(bytes: Uint8Array, use: (address: number) => T): T {
    const address = this.api.malloc(bytes.length + 1);
    if (!address) throw new Error('it has run out of memory');
    this.glue.HEAPU8.set(bytes, address);
    this.glue.HEAPU8[address + bytes.length] = 0;
    try {
      return use(address);
    } finally {
      this.api.free(address);
    }
  }

  /** Pushes a whole number as an integer, so that it prints without ".0" as in Lua 5.2. */
  private pushNumber(value: number): void {
    if (Number.isSafeInteger(value)) this.api.lua_pushinteger(this.state, BigInt(value));
    else this.api.lua_pushnumber(this.state, value);
  }

  private pushBytes(bytes: Uint8Array): void {
    this.withBytes(bytes, (address) => this.api.lua_pushlstring(this.state, address, bytes.length));
  }

  private pushList(items: readonly LuaValue[]): void {
    const { api, state } = this;
    api.lua_checkstack(state, 3);
    api.lua_createtable(state, items.length, 0);
    items.forEach((item, i) => {
      this.pushNumber(i + 1);
      this.push(item);
      api.lua_rawset(state, -3);
    });
  }

  private pushNumbers(numbers: Numbers): void {
    const { api, state } = this;
    api.lua_createtable(state, numbers.length, 0);
    const { HEAPU8, HEAP32, HEAPF64 } = this.glue;
    let at = HEAP32[(api.lua_topointer(state, -1) + ARRAY_OFFSET) >> 2];
    for (let i = 0; i < numbers.length; i++, at += CELL_BYTES) {
      HEAPF64[at >> 3] = numbers[i];
      HEAPU8[at + TAG_OFFSET] = FLOAT_TAG;
    }
  }

  private readString(index: number): string | Uint8Array {
    const start = this.api.lua_tolstring(this.state, index, 0);
    const bytes = Buffer.from(this.glue.HEAPU8.subarray(start, start + this.length(index)));
    return isUtf8(bytes) ? bytes.toString() : bytes;
  }
}
