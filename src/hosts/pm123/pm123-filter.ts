import type { Block, FilterContext, FilterInstance } from '../../plugin/index.js';
import { type FormatInfo, PcmBridge } from './pcm-bridge.js';

/** `output_play_samples`, less its handle. */
export type Write = PcmBridge['write'];

/** A PM123 filter whose `filter_init` has succeeded, whatever it is written in. */
export interface Handle {
  /** Returns what `filter_play_samples` did. */
  play(format: FormatInfo, bytes: Buffer, posmarker: number, write: Write): unknown;
  /** `filter_uninit`, then `filter_init`. */
  restart(): void;
  uninit(): void;
}

/** Throws unless `filter_init` answered with success. */
export function checkInitCode(code: unknown): void {
  if (code !== 0) throw new Error(`filter_init returned ${String(code)} instead of 0`);
}

export function pm123Instance({ format, next }: FilterContext, handle: Handle): FilterInstance {
  const bridge = new PcmBridge(format, next);
  const write: Write = (info, bytes, posmarker) => bridge.write(info, bytes, posmarker);
  return {
    playSamples(block: Block): number {
      bridge.feed(block, (info, bytes, posmarker) => handle.play(info, bytes, posmarker, write));
      return block.frames;
    },
    drain: () => bridge.drain(),
    /** PM123 has no call for a seek: only a new `f` is sure to have forgotten the old sound. */
    reset(): void {
      bridge.reset();
      handle.restart();
    },
    uninit: () => handle.uninit(),
  };
}
