/** The places of the ints that start the shared memory. `format` is a FORMAT_INFO. */
export const HEADER = { format: 0, length: 5, posmarker: 6, answer: 7, recordBytes: 8 };

/** In bytes. */
export const [PARAMS_AT, INPUT_AT, RECORDS_AT] = [64, 4096, 65_536];

/**
 * Each call that a filter makes to its host is kept as a record: ints at these places, and then
 * `length` bytes of audio or text, padded to a whole int.
 */
export const RECORD = { kind: 0, length: 1, samplerate: 2, channels: 3, bits: 4, posmarker: 5 };
export const RECORD_HEAD_BYTES = 24;
export const KIND = { audio: 0, info: 1, error: 2 };

export const recordBytes = (length: number): number =>
  RECORD_HEAD_BYTES + 4 * Math.ceil(length / 4);
