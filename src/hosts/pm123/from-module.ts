import { types } from 'node:util';
import type { Filter, FilterContext } from '../../plugin/index.js';
import { BUFFER_BYTES, type FormatInfo } from './pcm-bridge.js';
import { checkInitCode, type Handle, pm123Instance, type Write } from './pm123-filter.js';

const REQUIRED = ['filter_init', 'filter_play_samples'] as const;
/** A lone property with one of these names is treated as the value that C would store in `*f`. */
const POINTER_KEYS = ['value', 'current', '0'];

type Exports = Record<(typeof REQUIRED)[number], (...values: unknown[]) => unknown> & {
  filter_uninit?(f: unknown): unknown;
  name?: string;
  description?: string;
};

function bytesOf(buffer: unknown, length: unknown): Uint8Array {
  const view = types.isAnyArrayBuffer(buffer) ? new Uint8Array(buffer) : buffer;
  if (!ArrayBuffer.isView(view))
    throw new Error('output_play_samples needs a Buffer or a typed array');
  if (typeof length !== 'number' || !(length >= 0 && length <= view.byteLength)) {
    throw new Error(
      `output_play_samples was given a len of ${length} for ${view.byteLength} bytes`,
    );
  }
  return new Uint8Array(view.buffer, view.byteOffset, length);
}

/** PM123's FILTER_PARAMS. */
function filterParams({ host }: FilterContext, output: { write?: Write }): object {
  const a = {};
  return {
    size: 24,
    output_play_samples(
      handle: unknown,
      info: FormatInfo,
      buf: unknown,
      len: number,
      posmarker: number,
    ): number {
      if (handle !== a)
        throw new Error('the first argument of output_play_samples must be params.a');
      output.write?.(info, bytesOf(buf, len), posmarker);
      return output.write ? len : 0;
    },
    a,
    audio_buffersize: BUFFER_BYTES,
    error_display: (text: unknown) => host.log.error('%s', text),
    info_display: (text: unknown) => host.log.info('%s', text),
  };
}

function pointee(f: Record<string, unknown>): unknown {
  const [key, ...others] = Object.keys(f);
  const isPointer = others.length === 0 && POINTER_KEYS.includes(key) && typeof f[key] === 'object';
  return isPointer ? f[key] : f;
}

/** Calls `filter_init`, and returns the `f` to pass to the filter's other functions. */
function init(code: Exports, params: object): unknown {
  // A single argument may be meant as `f` or as `params`, so pass an object that works as both.
  const holder = code.filter_init.length === 1 ? { ...params } : {};
  const answer = code.filter_init(holder, params) ?? 0;
  if (types.isPromise(answer)) {
    answer.catch(() => {});
    throw new Error('filter_init returned a promise, but it cannot be async');
  }
  if (typeof answer !== 'object') checkInitCode(answer);
  return typeof answer === 'object' ? answer : pointee(holder);
}

function start(code: Exports, context: FilterContext): Handle {
  const output: { write?: Write } = {};
  let f = init(code, filterParams(context, output));
  const uninit = (): void => {
    const ending = f;
    f = output.write = undefined;
    if (ending) code.filter_uninit?.(ending);
  };
  return {
    play(info, buf, posmarker, write) {
      output.write = write;
      const answer = code.filter_play_samples(f, info, buf, buf.length, posmarker);
      output.write = undefined;
      return answer;
    },
    restart() {
      uninit();
      f = init(code, filterParams(context, output));
    },
    uninit,
  };
}

/** Adapts a module that exports PM123's functions. Returns undefined for any other module. */
export function pm123FromModule(module: {
  default?: unknown;
}): (Partial<Filter> & { isPm123: true }) | undefined {
  const code = [module, module.default].find((exported) =>
    REQUIRED.some((name) => name in Object(exported)),
  ) as Exports | undefined;
  if (!code) return undefined;
  const missing = REQUIRED.find((name) => typeof code[name] !== 'function');
  if (missing) throw new Error(`it is a PM123 filter, but exports no ${missing} function`);
  return {
    isPm123: true,
    name: code.name,
    description: code.description ?? 'A PM123 filter',
    init: (context) => pm123Instance(context, start(code, context)),
  };
}
