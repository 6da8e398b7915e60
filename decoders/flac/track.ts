import type { DecoderInstance, Source } from 'chainplay/plugin';
import { inStandardLayout } from '../source/speakers.js';
import { Blocks } from './blocks.js';
import { Input } from './input.js';
import { readMetadata } from './metadata.js';
import { Reader } from './reader.js';
import { findPoint, measureFrames } from './seek.js';
import { readTimeline } from './timeline.js';

async function open(input: Input, startSeconds: number): Promise<DecoderInstance> {
  const { seekable, size } = input.source;
  const metadata = await readMetadata(input, startSeconds);
  const { format, bits } = metadata;
  const blocks = new Blocks(input, metadata);
  const timeline = await readTimeline(blocks);
  const startFrame = Math.round(startSeconds * format.sampleRate);
  let frames = timeline.declaredFrames;
  let reader: Reader;
  if (seekable && size !== undefined && (startFrame > 0 || frames === undefined)) {
    frames ??= await measureFrames(blocks, timeline, size);
    const end = { position: size, frame: frames };
    const point = await findPoint(blocks, timeline, metadata, end, Math.min(startFrame, frames));
    const isFirst = point.position === timeline.first.position;
    blocks.moveTo(point.position);
    reader = new Reader(blocks, timeline, isFirst ? 0 : point.frame, startFrame);
  } else {
    reader = new Reader(blocks, timeline, 0, startFrame);
    reader.accept(timeline.first);
  }
  let isIdle = true;
  const track: DecoderInstance = {
    format,
    duration: frames && frames / format.sampleRate,
    codec: 'flac',
    bits,
    async read(into) {
      isIdle = false;
      const count = await reader.read(into);
      isIdle = true;
      return count;
    },
    uninit: () => input.close(isIdle),
  };
  return inStandardLayout(track, metadata.channelMask);
}

export async function openTrack(source: Source, startSeconds: number): Promise<DecoderInstance> {
  const input = new Input(source);
  try {
    return await open(input, startSeconds);
  } catch (error) {
    input.close(true);
    throw error;
  }
}
