import type { Device, Format } from 'chainplay/plugin';

/** A sample format, named as `render --bits` names them. */
export type Bits = '32f' | '32' | '24' | '16';

export interface OpenRequest {
  readonly type: 'open';
  readonly device: string;
  readonly format: Format;
  readonly bits: Bits;
  readonly bufferSeconds: number;
}

/** The settings that the device accepted. */
export interface Settings {
  readonly format: Format;
  readonly bits: Bits;
  /** The frames of one of the driver's callbacks. */
  readonly periodFrames: number;
}

/** A message from the player to a driver's process. */
export type Request =
  | OpenRequest
  | { readonly type: 'list' | 'pause' | 'resume' | 'flush' | 'drain' }
  | { readonly type: 'audio'; readonly bytes: Uint8Array }
  | { readonly type: 'resize'; readonly bufferSeconds: number };

/** A message from a driver's process to the player. */
export type Reply =
  | { readonly type: 'devices'; readonly devices: Device[] }
  | { readonly type: 'opened'; readonly settings: Settings }
  /** `frames` counts all that was played or flushed. The last of them sounds at `heardAtMs`. */
  | { readonly type: 'progress'; readonly frames: number; readonly heardAtMs: number }
  | { readonly type: 'underrun' }
  | { readonly type: 'drained' }
  | { readonly type: 'error'; readonly message: string };

/** The device's own buffer is taken to be this many periods, since no driver reports its latency. */
export const DEVICE_PERIODS = 2;

/** The number of periods that the output buffer is divided into. */
export const PERIODS_PER_BUFFER = 6;

/** A clock that both processes share. */
export function nowMs(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}
