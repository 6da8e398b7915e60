import { frameAt } from '../../../decoders/mpeg/frame.js';
import { INFO_BYTES, readInfo } from '../../../decoders/mpeg/gapless.js';
import { countSeconds, findStream, quickSeconds } from '../../../decoders/mpeg/stream.js';
import type { RawTags } from '../raw-tags.js';
import type { Reading } from './reading.js';

/** A source that cannot seek has a length only if its first frame declares one. */
function* readDeclared(start: number, raw: RawTags): Reading<number | undefined | null> {
  const head = yield [start, INFO_BYTES];
  const first = frameAt(head, 0);
  if (!first) return null;
  raw.format = { sampleRate: first.sampleRate, channels: first.channels || undefined };
  return (readInfo(head, 0, first)?.samples ?? 0) / first.sampleRate || undefined;
}

/**
 * Returns the length of the MPEG audio or raw AAC from `start` to `end`, or null if there is none.
 * The length is undefined if it takes a count of all frames and `isQuick` is set. It also sets the
 * format in `raw`.
 */
export function* readMpegLength(
  start: number,
  end: number | undefined,
  isQuick: boolean,
  raw: RawTags,
): Reading<number | undefined | null> {
  if (end === undefined) return yield* readDeclared(start, raw);
  const stream = yield* findStream(start, true);
  if (!stream) return null;
  const { sampleRate, channels } = stream.first;
  raw.format = { sampleRate, channels: channels || undefined };
  const seconds = yield* quickSeconds(stream, end);
  return seconds ?? (isQuick ? undefined : yield* countSeconds(stream, end));
}
