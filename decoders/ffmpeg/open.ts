import type { DecoderContext, DecoderInstance } from 'chainplay/plugin';
import { Bytes } from './bytes.js';
import { openWithFallback } from './fallback.js';
import { isOgg } from './ogg/codecs.js';
import { openOgg } from './ogg/track.js';
import { leadingTagBytes } from './tags.js';
import { openTrack } from './track.js';

/** Opens a source with ffmpeg: Ogg link by link, and anything else in one process. */
export async function open(context: DecoderContext): Promise<DecoderInstance> {
  const bytes = new Bytes(context.source);
  const start = await leadingTagBytes(bytes);
  const ogg = isOgg(await bytes.peek(start, 1024));
  return openWithFallback(context, bytes, (attempt) =>
    (ogg ? openOgg : openTrack)(attempt, bytes, start),
  );
}
