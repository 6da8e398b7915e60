import { isAbsolute } from 'node:path';
import type { DecoderContext } from 'chainplay/plugin';
import { countSeconds, isDeclaredWhole, type MpegStream, quickSeconds } from '../mpeg/stream.js';
import { type Peek, runReading } from '../source/reading.js';
import { Bytes } from './bytes.js';
import { openWithFallback, type Track } from './fallback.js';
import type { Headers } from './headers.js';
import { openMpeg } from './mpeg-track.js';
import { isCheapToRead } from './seek.js';
import { endOfAudio } from './tags.js';
import { openTrack } from './track.js';

/** A larger file starts to play while its frames are counted, and has no duration until then. */
const MAX_AWAITED_BYTES = 16 * 2 ** 20;

/** Returns `track` with its measured duration. */
async function measured(
  track: Track,
  bytes: Bytes,
  stream: MpegStream,
  end: number,
): Promise<Track> {
  const own = new Bytes(bytes.source);
  const peek: Peek = (position, length) => own.peek(position, length);
  let seconds: number | undefined;
  // A failed read is the decoder's to report. Closing the track ends the count in the same way.
  const quick = runReading(quickSeconds(stream, end), peek).catch(() => undefined);
  const counted = quick.then(async (found) => {
    seconds = found;
    seconds ??= await runReading(countSeconds(stream, end), peek).catch(() => undefined);
  });
  await (end <= MAX_AWAITED_BYTES ? counted : quick);
  return {
    ...track,
    get duration(): number | undefined {
      return seconds;
    },
  };
}

/** Opens MPEG audio or raw AAC. */
export async function openFrames(
  context: DecoderContext,
  bytes: Bytes,
  stream: MpegStream,
): Promise<Track> {
  const { start, first, declared, isItunes } = stream;
  if (stream.isFreeFormat) {
    const kilobits = Math.round((8 * first.bytes * first.sampleRate) / first.samples / 1000);
    throw new Error(
      `it is free-format ${first.codec.toUpperCase()} at ${kilobits} kbit/s, which ffmpeg cannot decode; lame --decode converts it`,
    );
  }
  const size = bytes.seekableSize;
  const end = size === undefined ? Infinity : await endOfAudio(bytes, start, size);
  const isWhole = size === undefined ? declared !== undefined : isDeclaredWhole(stream, end);
  const isAac = first.codec === 'aac';
  const seconds = declared && isWhole ? declared.samples / first.sampleRate : undefined;
  const isJoined = declared !== undefined && !isWhole;
  const isLocal = bytes.source.path !== undefined;
  // A pipe may bring more files after the first, as from `cat *.mp3`.
  const isPipedFile = declared !== undefined && size === undefined && isAbsolute(bytes.source.name);
  const needsWalk = isItunes || isPipedFile || (!isAac && !isWhole && isLocal);
  if (needsWalk && (size === undefined || isCheapToRead(bytes, context.startSeconds))) {
    const track = await openWithFallback(context, bytes, (at) => openMpeg(at, bytes, stream, end));
    return isLocal ? measured(track, bytes, stream, end) : { ...track, duration: seconds };
  }
  const headers: Headers = { container: isAac ? 'adts' : 'mp3', seconds, isJoined };
  const track = await openWithFallback(context, bytes, (at) =>
    openTrack(at, bytes, start, headers),
  );
  return isLocal && isAac ? measured(track, bytes, stream, end) : track;
}
