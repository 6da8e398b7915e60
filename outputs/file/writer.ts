import type { Writable } from 'node:stream';

export const PIPE_BYTES = 128 * 1024;

/** Takes interleaved samples. Calls to `write` and `finish` never overlap. */
export interface Writer {
  /** The best size for a write. For a pipe it is what fits the buffer, so no write has to wait. */
  readonly preferredBytes?: number;
  /** Resolves once `bytes` may be reused. */
  write(bytes: Uint8Array): Promise<void>;
  /** Resolves once everything is written. */
  finish(): Promise<void>;
  /** Stops writing at once, and resolves when all resources are released. Never rejects. */
  close(): Promise<void>;
}

/** Resolves once `stream` has passed `bytes` on. */
export function writeTo(stream: Writable, bytes: Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    stream.write(bytes, (error) => (error ? reject(error) : resolve()));
  });
}
