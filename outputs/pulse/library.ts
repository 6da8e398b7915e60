import koffi from 'koffi';

/** An address in libpulse's memory. */
export type Pointer = bigint;

/** The fields of `pa_timing_info` that are used. Indexes are in bytes. */
interface TimingInfo {
  readonly sinkMicroseconds: number;
  readonly playing: number;
  readonly writeIndexCorrupt: number;
  readonly writeIndex: number;
  readonly readIndexCorrupt: number;
  readonly readIndex: number;
}

const timingInfo = koffi.struct({
  timestamp: koffi.array('long', 2),
  synchronizedClocks: 'int',
  sinkMicroseconds: 'uint64',
  sourceMicroseconds: 'uint64',
  transportMicroseconds: 'uint64',
  playing: 'int',
  writeIndexCorrupt: 'int',
  writeIndex: 'int64',
  readIndexCorrupt: 'int',
  readIndex: 'int64',
});

export function decodeTiming(info: Pointer): TimingInfo {
  return koffi.decode(info, timingInfo);
}

/** Reads `tlength` and `minreq`, in bytes, from a `pa_buffer_attr`. */
export function decodeBuffer(attributes: Pointer): { target: number; request: number } {
  const [, target, , request] = koffi.decode(attributes, 'uint32', 4);
  return { target, request };
}

function openLibrary(): ReturnType<typeof koffi.load> {
  try {
    return koffi.load(process.platform === 'darwin' ? 'libpulse.0.dylib' : 'libpulse.so.0');
  } catch (cause) {
    throw new Error('libpulse is not installed', { cause });
  }
}

function bind() {
  const library = openLibrary();
  const ptr = 'void *';
  const declare = (
    name: string,
    result: string,
    ...params: string[]
  ): ReturnType<typeof library.func> => library.func(`pa_${name}`, result, params);
  return {
    strerror: declare('strerror', 'str', 'int'),
    timevalAge: declare('timeval_age', 'uint64', ptr),
    sampleSpecValid: declare('sample_spec_valid', 'int', ptr),
    channelMapParse: declare('channel_map_parse', ptr, ptr, 'str'),
    mainloopNew: declare('mainloop_new', ptr),
    mainloopApi: declare('mainloop_get_api', ptr, ptr),
    mainloopIterate: declare('mainloop_iterate', 'int', ptr, 'int', ptr),
    mainloopFree: declare('mainloop_free', 'void', ptr),
    proplistFromString: declare('proplist_from_string', ptr, 'str'),
    proplistFree: declare('proplist_free', 'void', ptr),
    contextNew: declare('context_new_with_proplist', ptr, ptr, 'str', ptr),
    contextConnect: declare('context_connect', 'int', ptr, 'str', 'int', ptr),
    contextState: declare('context_get_state', 'int', ptr),
    contextErrno: declare('context_errno', 'int', ptr),
    contextSinks: declare('context_get_sink_info_list', ptr, ptr, ptr, ptr),
    contextSink: declare('context_get_sink_info_by_name', ptr, ptr, 'str', ptr, ptr),
    contextDisconnect: declare('context_disconnect', 'void', ptr),
    contextUnref: declare('context_unref', 'void', ptr),
    operationState: declare('operation_get_state', 'int', ptr),
    operationUnref: declare('operation_unref', 'void', ptr),
    streamNew: declare('stream_new', ptr, ptr, 'str', ptr, ptr),
    streamConnect: declare('stream_connect_playback', 'int', ptr, 'str', ptr, 'int', ptr, ptr),
    streamState: declare('stream_get_state', 'int', ptr),
    streamDevice: declare('stream_get_device_name', 'str', ptr),
    streamWritable: declare('stream_writable_size', 'intptr_t', ptr),
    streamWrite: declare('stream_write', 'int', ptr, ptr, 'size_t', ptr, 'int64', 'int'),
    streamCork: declare('stream_cork', ptr, ptr, 'int', ptr, ptr),
    streamFlush: declare('stream_flush', ptr, ptr, ptr, ptr),
    streamDrain: declare('stream_drain', ptr, ptr, ptr, ptr),
    streamBuffer: declare('stream_get_buffer_attr', ptr, ptr),
    streamSetBuffer: declare('stream_set_buffer_attr', ptr, ptr, ptr, ptr, ptr),
    streamUpdateTiming: declare('stream_update_timing_info', ptr, ptr, ptr, ptr),
    streamTiming: declare('stream_get_timing_info', ptr, ptr),
    streamUnderflowIndex: declare('stream_get_underflow_index', 'int64', ptr),
    streamUnref: declare('stream_unref', 'void', ptr),
  };
}

/** libpulse's functions. Importing this module throws if libpulse is not installed. */
export const pa = bind();
