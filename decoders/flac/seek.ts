import type { Blocks } from './blocks.js';
import type { Metadata, Point } from './metadata.js';
import type { Timeline } from './timeline.js';

/** Decoding this much and dropping it is quicker than another request to a server. */
const NEAR_FRAMES = 65_536;
const TAIL_BYTES = 64 * 1024;
/** After this many guesses by bit rate, every second guess bisects the range instead. */
const TRUSTED_GUESSES = 3;

/** The track's length, from the last block of a source of `size` bytes. */
export async function measureFrames(
  blocks: Blocks,
  { first, frameOf }: Timeline,
  size: number,
): Promise<number> {
  for (let tailBytes = TAIL_BYTES; ; tailBytes *= 4) {
    const position = Math.max(first.position, size - tailBytes);
    blocks.moveTo(position);
    let frames = 0;
    for (let block = await blocks.next(); block; block = await blocks.next()) {
      frames = frameOf(block) + block.frames;
    }
    if (frames > 0 || position === first.position) return frames;
  }
}

/** Estimates a position slightly before `target`, since blocks can only be found forwards. */
function interpolate(low: Point, high: Point, target: number): number {
  const share = (target - NEAR_FRAMES / 2 - low.frame) / (high.frame - low.frame);
  return low.position + Math.floor(share * (high.position - low.position));
}

/**
 * Finds a block at or shortly before the frame `target`, or else the first block. The seek table
 * supplies only the first guess, so a wrong table costs only time.
 */
export async function findPoint(
  blocks: Blocks,
  { first, frameOf }: Timeline,
  { before, after }: Metadata,
  end: Point,
  target: number,
): Promise<Point> {
  let low: Point = { position: first.position, frame: frameOf(first) };
  let high = end;
  let nearFrames = NEAR_FRAMES;
  for (let turn = 0; target - low.frame > nearFrames && high.position - low.position > 1; turn++) {
    let guess = interpolate(low, high, target);
    if (turn === 0 && before) {
      guess = Math.max(before.position, interpolate(before, after ?? end, target));
    }
    const isInside = guess > low.position && guess < high.position;
    if (!isInside || (turn >= TRUSTED_GUESSES && turn % 2 === 1)) {
      guess = Math.floor((low.position + high.position) / 2);
    }
    blocks.moveTo(guess);
    const block = await blocks.next(high.position);
    const frame = block ? frameOf(block) : high.frame;
    if (block && frame <= target && block.position < high.position) {
      low = { position: block.position, frame };
      nearFrames = NEAR_FRAMES + block.frames;
    } else {
      high = { position: guess, frame };
    }
  }
  return low;
}
