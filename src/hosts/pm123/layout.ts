/** Indexes of the int32 fields that start the shared memory. `format` is a FORMAT_INFO. */
export const HEADER = { format: 0, length: 5, posmarker: 6, answer: 7, recordBytes: 8 };

/** Byte offsets in the shared memory. */
export const [PARAMS_AT, INPUT_AT, RECORDS_AT] = [64, 4096, 65_536];

/**
 * Each call from a filter to its host is stored as a record: int32 fields at these indexes, then
 * `length` bytes of audio or text, padded to a multiple of four.
 */
export const RECORD = { kind: 0, length: 1, samplerate: 2, channels: 3, bits: 4, posmarker: 5 };
export const RECORD_HEAD_BYTES = 24;
export const KIND = { audio: 0, info: 1, error: 2 };

export const recordBytes = (length: number): number =>
  RECORD_HEAD_BYTES + 4 * Math.ceil(length / 4);
