import type { Block, FilterContext, FilterInstance } from '../../plugin/index.js';
import { TailFinder } from '../tail/tail-finder.js';
import { type FormatInfo, PcmBridge } from './pcm-bridge.js';

/** `output_play_samples`, without its handle argument. */
export type Write = PcmBridge['write'];

/** An initialised PM123 filter, written in either C or JavaScript. */
export interface Handle {
  /** Calls `filter_play_samples`, and returns its result. */
  play(format: FormatInfo, bytes: Buffer, posmarker: number, write: Write): unknown;
  /** `filter_uninit`, then `filter_init`. */
  restart(): void;
  uninit(): void;
}

/** Throws unless `filter_init` returned 0. */
export function checkInitCode(code: unknown): void {
  if (code !== 0) throw new Error(`filter_init returned ${String(code)} instead of 0`);
}

export function pm123Instance({ format, next }: FilterContext, handle: Handle): FilterInstance {
  const tailFinder = new TailFinder(format, next);
  const bridge = new PcmBridge(format, tailFinder);
  const write: Write = (info, bytes, posmarker) => bridge.write(info, bytes, posmarker);
  return {
    /** PM123 has no call for the end, so only silence can push out what the filter holds. */
    get isRinging(): boolean {
      return bridge.mayHoldAudio && tailFinder.needsSilence();
    },
    playSamples(block: Block): number {
      tailFinder.noteInput(block.frames);
      bridge.feed(block, (info, bytes, posmarker) => handle.play(info, bytes, posmarker, write));
      return block.frames;
    },
    drain(): void {
      bridge.drain();
      tailFinder.drain();
    },
    /** PM123 has no call for a seek, so only reinitialising the filter clears its state. */
    reset(): void {
      bridge.reset();
      tailFinder.reset();
      handle.restart();
    },
    uninit: () => handle.uninit(),
  };
}
