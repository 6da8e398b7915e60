// Decodes the body of one FLAC frame (RFC 9639) to floats. The caller finds the frame and reads its
// header. Any bytes are safe to give: the work is bounded by the block's size and by `end`.
import { alignedAddress, isOverrun, startBits } from './flac/bits';
import { crc16 } from './flac/crc';
import { joinStereo, joinWideStereo, LEFT_SIDE, SIDE_RIGHT, toFloats } from './flac/samples';
import { readSubframe } from './flac/subframe';

const MAX_FRAMES: usize = 65_536;
/** A predictor may look this far before a channel, and a vector may reach this far past it. */
const MARGIN_BYTES: usize = 192;
const CHANNEL_BYTES: usize = 4 * MAX_FRAMES + MARGIN_BYTES;

const INCOMPLETE = 0;
const DAMAGED = -1;

/** Where a channel's floats are after `decode`. */
export function channelAddress(channel: i32): usize {
  return ((__heap_base + 15) & ~15) + MARGIN_BYTES + <usize>channel * CHANNEL_BYTES;
}

/** Returns the address from which memory is the caller's. It must reach 64 bytes past any `end`. */
export function inputAddress(): usize {
  return channelAddress(8);
}

/**
 * The frame starts at `start` and its subframes at `body`. Returns its length in bytes, 0 when it
 * does not end by `end`, or -1 when it is damaged.
 */
export function decode(
  start: usize,
  body: usize,
  end: usize,
  frames: i32,
  assignment: i32,
  bits: i32,
): i32 {
  const isJoint = assignment >= LEFT_SIDE;
  const channels = isJoint ? 2 : assignment + 1;
  const side = isJoint ? <i32>(assignment !== SIDE_RIGHT) : -1;
  // The side of 32-bit stereo has 33 bits. It takes the room of two unused channels.
  const wideSide = channelAddress(2);
  let isValid = true;
  startBits(body, end);
  for (let channel = 0; isValid && channel < channels; channel++) {
    const depth = bits + <i32>(channel === side);
    if (depth > 32) isValid = readSubframe<i64>(wideSide, frames, depth);
    else isValid = readSubframe<i32>(channelAddress(channel), frames, depth);
  }
  if (isOverrun()) return INCOMPLETE;
  if (!isValid) return DAMAGED;
  const after = alignedAddress() + 2;
  if (after > end) return INCOMPLETE;
  if (crc16(start, after) !== 0) return DAMAGED;

  const left = channelAddress(0);
  const right = channelAddress(1);
  if (isJoint && bits === 32) joinWideStereo(left, right, wideSide, frames, assignment);
  else if (isJoint) joinStereo(left, right, frames, assignment);
  for (let channel = 0; channel < channels; channel++) {
    toFloats(channelAddress(channel), frames, bits);
  }
  return <i32>(after - start);
}
