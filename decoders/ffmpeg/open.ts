import type { DecoderContext, DecoderInstance } from 'chainplay/plugin';
import { findStream } from '../mpeg/stream.js';
import { runReading } from '../source/reading.js';
import { inStandardLayout } from '../source/speakers.js';
import { Bytes } from './bytes.js';
import { openWithFallback, type Track } from './fallback.js';
import { readHeaders } from './headers.js';
import { isOgg } from './ogg/codecs.js';
import { openOgg } from './ogg/track.js';
import { openFrames } from './open-frames.js';
import { leadingTagBytes } from './tags.js';
import { openTrack } from './track.js';

async function openByFormat(context: DecoderContext): Promise<Track> {
  const bytes = new Bytes(context.source);
  const start = await leadingTagBytes(bytes);
  const first = await bytes.peek(start, 1024);
  if (isOgg(first)) {
    return openWithFallback(context, bytes, (attempt) => openOgg(attempt, bytes, start));
  }
  const isDsd = /^(DSD |FRM8)/.test(first.toString('latin1', 0, 4));
  const headers = await readHeaders(bytes, start);
  if (headers.container === 'other' && !isDsd) {
    const stream = await runReading(findStream(start, bytes.source.seekable), (at, length) =>
      bytes.peek(at, length),
    );
    if (stream) return openFrames(context, bytes, stream);
  }
  const openWhole = (): Promise<Track> =>
    openWithFallback(context, bytes, (attempt) => openTrack(attempt, bytes, start, headers));
  if (headers.isHybrid) return (await import('./hybrid-wavpack.js')).openHybrid(context, openWhole);
  if (isDsd) return (await import('./dsd.js')).openDsd(context, openWhole);
  return openWhole();
}

/** Opens a source with ffmpeg. */
export async function open(context: DecoderContext): Promise<DecoderInstance> {
  const track = await openByFormat(context);
  return inStandardLayout(track, track.channelMask);
}
