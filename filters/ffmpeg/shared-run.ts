/** One ffmpeg process, as the audio thread describes it to the pipe thread. */
export interface SharedRun {
  program: string;
  args: string[];
  /** The memory of a `ByteRing` each. */
  input: SharedArrayBuffer;
  output: SharedArrayBuffer;
  /** Indexed by `STATE`. */
  state: Int32Array;
  /** Why the process failed, in UTF-8 and padded with zeros. */
  reason: Uint8Array;
}

export const STATE = {
  /** The pipe thread adds one, and notifies, whenever it has done anything. */
  progress: 0,
  inputEnded: 1,
  /** One of `STATUS`. It leaves `running` only when all of the output is in its ring. */
  status: 2,
} as const;

export const STATUS = { running: 0, finished: 1, failed: 2 } as const;

/** A new run replaces the present one. `wake` says that a ring has changed. */
export type PipeRequest = SharedRun | 'wake' | 'close';
