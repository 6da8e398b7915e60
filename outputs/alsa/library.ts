import koffi from 'koffi';

/** An address in libasound's memory. */
export type Pointer = bigint;

function openLibrary(): ReturnType<typeof koffi.load> {
  if (process.platform !== 'linux') throw new Error('ALSA is not on this platform');
  try {
    return koffi.load('libasound.so.2');
  } catch (cause) {
    throw new Error('libasound is not installed', { cause });
  }
}

function bind() {
  const library = openLibrary();
  const ptr = 'void *';
  const out = (type: string): ReturnType<typeof koffi.out> => koffi.inout(koffi.pointer(type));
  const declare = (
    name: string,
    result: string,
    ...params: (string | ReturnType<typeof out>)[]
  ): ReturnType<typeof library.func> => library.func(`snd_${name}`, result, params);
  const hw = (
    name: string,
    ...params: Parameters<typeof declare>[2][]
  ): ReturnType<typeof declare> => declare(`pcm_hw_params_${name}`, 'int', ptr, ptr, ...params);
  const sw = (name: string, ...params: string[]): ReturnType<typeof declare> =>
    declare(`pcm_sw_params_${name}`, 'int', ptr, ptr, ...params);

  // libasound prints its errors, which would garble the screen. The handler may be called on any
  // thread, so it is a C function that ignores its arguments and has no effect.
  declare('lib_error_set_handler', 'int', ptr)(library.symbol('snd_asoundlib_version'));

  return {
    strerror: declare('strerror', 'str', 'int'),
    forgetConfig: declare('config_update_free_global', 'int'),
    hints: declare('device_name_hint', 'int', 'int', 'str', out(ptr)),
    hintField: declare('device_name_get_hint', ptr, ptr, 'str'),
    hintsFree: declare('device_name_free_hint', 'int', ptr),
    textOpen: declare('output_buffer_open', 'int', out(ptr)),
    textString: declare('output_buffer_string', 'size_t', ptr, out(ptr)),
    textClose: declare('output_close', 'int', ptr),
    open: declare('pcm_open', 'int', out(ptr), 'str', 'int', 'int'),
    close: declare('pcm_close', 'int', ptr),
    dump: declare('pcm_dump', 'int', ptr, ptr),
    channelMap: declare('pcm_get_chmap', ptr, ptr),
    hwSize: declare('pcm_hw_params_sizeof', 'size_t'),
    hwAny: hw('any'),
    hwSetAccess: hw('set_access', 'int'),
    hwSetFormat: hw('set_format', 'int'),
    hwTestFormat: hw('test_format', 'int'),
    hwTestChannels: hw('test_channels', 'uint'),
    hwSetChannelsNear: hw('set_channels_near', out('uint')),
    hwTestRate: hw('test_rate', 'uint', 'int'),
    hwSetRateNear: hw('set_rate_near', out('uint'), ptr),
    hwSetPeriodNear: hw('set_period_size_near', out('ulong'), ptr),
    hwSetBufferNear: hw('set_buffer_size_near', out('ulong')),
    hwCanPause: declare('pcm_hw_params_can_pause', 'int', ptr),
    hwApply: declare('pcm_hw_params', 'int', ptr, ptr),
    sizes: declare('pcm_get_params', 'int', ptr, out('ulong'), out('ulong')),
    swSize: declare('pcm_sw_params_sizeof', 'size_t'),
    swCurrent: sw('current'),
    swBoundary: declare('pcm_sw_params_get_boundary', 'int', ptr, out('ulong')),
    swSetStartThreshold: sw('set_start_threshold', 'ulong'),
    swSetStopThreshold: sw('set_stop_threshold', 'ulong'),
    swSetSilenceSize: sw('set_silence_size', 'ulong'),
    swApply: declare('pcm_sw_params', 'int', ptr, ptr),
    statusSize: declare('pcm_status_sizeof', 'size_t'),
    status: declare('pcm_status', 'int', ptr, ptr),
    statusAvail: declare('pcm_status_get_avail', 'ulong', ptr),
    state: declare('pcm_state', 'int', ptr),
    prepare: declare('pcm_prepare', 'int', ptr),
    drop: declare('pcm_drop', 'int', ptr),
    pause: declare('pcm_pause', 'int', ptr, 'int'),
    avail: declare('pcm_avail', 'long', ptr),
    delay: declare('pcm_delay', 'int', ptr, out('long')),
    write: declare('pcm_writei', 'long', ptr, ptr, 'ulong'),
    rewind: declare('pcm_rewind', 'long', ptr, 'ulong'),
  };
}

/** libasound's functions. Importing this module throws if libasound is not installed. */
export const snd = bind();

/** Returns libasound's words for a negative result. */
export function reasonOf(code: number): string {
  return snd.strerror(code).toLowerCase();
}

/** Allocates one of libasound's opaque structures, given its `sizeof` function. */
export function allocate(sizeOf: () => number): Uint8Array {
  return new Uint8Array(new ArrayBuffer(sizeOf()));
}
