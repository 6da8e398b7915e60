import koffi from 'koffi';
import type { SharedMemory } from '../native/driver.js';
import type { DescribingDriver } from '../native/format.js';
import type { Pointer } from '../native/libc.js';
import { type Library, openLibrary } from '../native/open-library.js';
import {
  HEADER,
  INPUT_AT,
  KIND,
  PARAMS_AT,
  RECORD_HEAD_BYTES,
  RECORDS_AT,
  recordBytes,
} from './layout.js';

/** Runs one PM123 filter of a C library, inside the sandbox. */
export interface Pm123Driver extends DescribingDriver {
  /** Calls `filter_init`, and returns its result code. */
  init(library: string, bufferBytes: number): number;
  uninit(): void;
}

type Call = ReturnType<Library['func']>;

const SIGNATURES = {
  // The result is a ULONG. Whether that has 32 or 64 bits, the low 32 hold the value.
  filter_init: 'uint32_t filter_init(_Out_ void **, void *)',
  filter_play_samples: 'int filter_play_samples(void *, void *, void *, int, int)',
  filter_uninit: 'int filter_uninit(void *)',
};
const Output = koffi.pointer(koffi.proto('int Output(void *, void *, void *, int, int)'));
const Display = koffi.pointer(koffi.proto('void Display(const char *)'));
const FilterParams = koffi.struct({
  size: 'int',
  output_play_samples: Output,
  a: 'void *',
  audio_buffersize: 'int',
  error_display: Display,
  info_display: Display,
});
const memcpy = koffi.load(null).func('void *memcpy(void *, void *, size_t)');
const MAX_TEXT_BYTES = 4000;

function find(library: string, name: keyof typeof SIGNATURES): Call | undefined {
  const opened = openLibrary(library);
  try {
    return opened.func(SIGNATURES[name]);
  } catch {
    return undefined;
  }
}

export default function drive({ buffer, address }: SharedMemory): Pm123Driver {
  const ints = new Int32Array(buffer);
  const format = new Int32Array(new ArrayBuffer(20));
  const at = (offset: number): Pointer => address + BigInt(offset);
  const handle: (Pointer | null)[] = [null];
  let calls: { play?: Call; uninit?: Call } = {};
  let problem: string | undefined;

  /** Appends a record. Returns the offset for its payload, or undefined if there is no room. */
  const record = (kind: number, length: number, ...rest: number[]): number | undefined => {
    const start = RECORDS_AT + ints[HEADER.recordBytes];
    if (length < 0 || start + recordBytes(length) > buffer.byteLength) {
      problem = `it gave output_play_samples a len of ${length}, which there is no room for`;
      return undefined;
    }
    ints.set([kind, length, ...rest], start / 4);
    ints[HEADER.recordBytes] += recordBytes(length);
    return start + RECORD_HEAD_BYTES;
  };
  const output = (
    _: Pointer,
    info: Pointer,
    bytes: Pointer,
    length: number,
    marker: number,
  ): number => {
    memcpy(format, info, format.byteLength);
    const offset = record(KIND.audio, length, format[1], format[2], format[3], marker);
    if (offset !== undefined) memcpy(at(offset), bytes, length);
    return offset === undefined ? 0 : length;
  };
  const display = (kind: number): unknown =>
    koffi.register((text: string | null) => {
      const bytes = Buffer.from(text ?? '').subarray(0, MAX_TEXT_BYTES);
      const offset = record(kind, bytes.length);
      if (offset !== undefined) bytes.copy(Buffer.from(buffer, offset));
    }, Display);
  const params = {
    size: koffi.sizeof(FilterParams),
    output_play_samples: koffi.register(output, Output),
    a: address,
    error_display: display(KIND.error),
    info_display: display(KIND.info),
  };

  return {
    describe(library) {
      const names = Object.keys(SIGNATURES) as (keyof typeof SIGNATURES)[];
      const missing = names.filter((name) => !find(library, name));
      if (missing.length === names.length) return [];
      if (missing.length > 0) throw new Error(`it exports no ${missing.join(' and no ')}`);
      return [{ label: 'filter', name: 'A PM123 filter' }];
    },
    init(library, bufferBytes) {
      const init = find(library, 'filter_init');
      calls = {
        play: find(library, 'filter_play_samples'),
        uninit: find(library, 'filter_uninit'),
      };
      if (!init || !calls.play) throw new Error('it is no longer a PM123 filter');
      problem = undefined;
      handle[0] = null;
      // The params go in shared memory, because some filters keep the pointer rather than a copy.
      koffi.encode(at(PARAMS_AT), FilterParams, { ...params, audio_buffersize: bufferBytes });
      return init(handle, at(PARAMS_AT));
    },
    process() {
      const [length, marker] = [ints[HEADER.length], ints[HEADER.posmarker]];
      ints[HEADER.answer] = calls.play?.(handle[0], address, at(INPUT_AT), length, marker);
      if (problem) throw new Error(problem);
    },
    uninit: () => void calls.uninit?.(handle[0]),
  };
}
