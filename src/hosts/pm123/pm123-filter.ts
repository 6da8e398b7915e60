import type { Block, FilterContext, FilterInstance } from '../../plugin/index.js';
import { PcmBridge, type Play } from './pcm-bridge.js';

/** A PM123 filter between its `filter_init` and its `filter_uninit`. */
export interface Handle {
  play: Play;
  uninit(): void;
}

/** `output_play_samples`, less its handle. False when nothing is playing to take the audio. */
export type Write = (...call: Parameters<PcmBridge['write']>) => boolean;

/** Throws unless `filter_init` answered with success. */
export function checkInitCode(code: unknown): void {
  if (code !== 0) throw new Error(`filter_init returned ${String(code)} instead of 0`);
}

/** The instance around a filter that `init` starts, whatever it is written in. */
export function pm123Instance(
  { format, next }: FilterContext,
  init: (write: Write) => Handle,
): FilterInstance {
  const bridge = new PcmBridge(format, next);
  let isPlaying = false;
  const write: Write = (info, bytes, posmarker) => {
    if (isPlaying) bridge.write(info, bytes, posmarker);
    return isPlaying;
  };
  let handle: Handle | undefined = init(write);
  const uninit = (): void => {
    const ending = handle;
    handle = undefined;
    isPlaying = false;
    ending?.uninit();
  };
  return {
    playSamples(block: Block): number {
      isPlaying = true;
      bridge.feed(block, (handle as Handle).play);
      isPlaying = false;
      return block.frames;
    },
    drain: () => bridge.drain(),
    /** PM123 has no call for a seek: only a new handle is sure to have forgotten the old sound. */
    reset(): void {
      uninit();
      bridge.reset();
      handle = init(write);
    },
    uninit,
  };
}
