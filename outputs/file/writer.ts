import type { Writable } from 'node:stream';

export const PIPE_BYTES = 128 * 1024;

/** Takes interleaved samples. Calls to `write` and `finish` never overlap. */
export interface Writer {
  /** For a pipe: what fits its buffer, so that a write goes on while the caller is busy. */
  readonly bestBytes?: number;
  /** Resolves once `bytes` may be reused. */
  write(bytes: Uint8Array): Promise<void>;
  /** Resolves once everything is written. */
  finish(): Promise<void>;
  /** Stops before it returns, in any state; resolves once all is released. Never rejects. */
  close(): Promise<void>;
}

/** Resolves once `stream` has passed `bytes` on. */
export function writeTo(stream: Writable, bytes: Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    stream.write(bytes, (error) => (error ? reject(error) : resolve()));
  });
}
