import type { Block, Blocks } from './blocks.js';
import { MAX_HEADER_BYTES, parseHeader } from './header.js';

/** A longer jump in the numbering is taken for a splice, and is not filled with silence. */
export const MAX_GAP_SECONDS = 600;

/** Maps the numbers in a stream's block headers to frames of the track. */
export interface Timeline {
  /** The first intact block. It is still in the kernel, as no other has been decoded since. */
  readonly first: Block;
  /** The length that the stream declares, unless it is a piece cut from a longer one. */
  readonly declaredFrames?: number;
  /** The frame of the track at which `block` starts. */
  frameOf(block: Block): number;
}

/** Detects old variable-block-size streams, whose headers count frames without the flag for it. */
async function countsFramesUnflagged({ input, info }: Blocks, first: Block): Promise<boolean> {
  if (info.hasOneBlockSize || first.countsFrames) return false;
  const bytes = await input.peek(MAX_HEADER_BYTES);
  return parseHeader(bytes, 0, bytes.length, info)?.number === first.number + first.frames;
}

/** Works out a stream's timeline. `blocks` must be positioned at the end of the metadata. */
export async function readTimeline(blocks: Blocks): Promise<Timeline> {
  const { input, info } = blocks;
  const audioStart = input.position;
  const first = await blocks.next();
  if (blocks.hasOtherFormat)
    throw new Error('its audio is not in the format that its header gives');
  if (!first) throw new Error('it is empty, truncated or damaged: no audio could be read');
  const unit = (await countsFramesUnflagged(blocks, first)) ? 1 : first.frames;
  const numberedFrame = (block: Block): number => block.number * (block.countsFrames ? 1 : unit);
  const hasLostItsStart =
    first.position > audioStart &&
    input.source.size !== undefined &&
    numberedFrame(first) <= MAX_GAP_SECONDS * info.format.sampleRate;
  const origin = hasLostItsStart ? 0 : numberedFrame(first);
  return {
    first,
    declaredFrames: origin === 0 ? info.frames : undefined,
    frameOf: (block) => numberedFrame(block) - origin,
  };
}
