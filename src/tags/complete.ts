// Finishes the files that the readers in `formats` only begin: MP4, ASF, the APE family and others.
import type { IAudioMetadata } from 'music-metadata';
import { Bytes } from '../../decoders/ffmpeg/bytes.js';
import { readMp4 } from '../../decoders/ffmpeg/mp4.js';
import { findExtents } from '../../decoders/ffmpeg/ogg/extents.js';
import type { Source } from '../plugin/index.js';
import { readRareFormat } from './rare-formats.js';
import { MAX_VALUE_BYTES, type RawTag, type RawTags } from './raw-tags.js';

/** Converts music-metadata's raw tags, leaving out the kinds that `raw` has already. */
function blocksOf({ native }: IAudioMetadata, raw: RawTags): RawTag[][] {
  const hasOwn = raw.blocks.some((block) => block.length > 0);
  return Object.entries(native)
    .filter(([kind]) => !hasOwn || !/^(ID3|APE)/.test(kind))
    .map(([kind, tags]) => {
      const block: RawTag[] = [];
      for (const { id, value } of tags) {
        if (value === undefined || typeof value === 'object') continue;
        const text = String(value).slice(0, MAX_VALUE_BYTES);
        const last = block.at(-1);
        // music-metadata splits ID3v2.3 text at each slash.
        if (kind === 'ID3v2.3' && last?.id === id) last.value += `/${text}`;
        else block.push({ id, value: text });
      }
      return block;
    });
}

/** Adds up the streams of an Ogg file that is chained, or whose timestamps start late. */
async function oggSeconds(source: Source): Promise<number> {
  const extents = await findExtents(new Bytes(source), 0, source.size ?? 0);
  return extents.reduce((sum, { frames, sampleRate }) => sum + frames / sampleRate, 0);
}

/** Adds to `raw` what its reader left unfinished. What cannot be read stays missing. */
export async function completeRawTags(
  raw: RawTags,
  source: Source,
  isQuick: boolean,
): Promise<void> {
  if (raw.unfinished === 'ogg') {
    raw.duration = isQuick ? undefined : (await oggSeconds(source).catch(() => 0)) || raw.duration;
    return;
  }
  if (await readRareFormat(raw, source).catch(() => true)) return;
  const { parseMetadata } = await import('./metadata.js');
  const options = { skipCovers: true, duration: !isQuick };
  const metadata = await parseMetadata(source, options).catch(() => undefined);
  if (!metadata) return;
  const { title = '', artist = '' } = metadata.format.container === 'MIDI' ? metadata.common : {};
  raw.blocks.push(...blocksOf(metadata, raw), [
    { id: 'TITLE', value: title },
    { id: 'ARTIST', value: artist },
  ]);
  raw.duration = metadata.format.duration;
  const { sampleRate = 0, numberOfChannels: channels, bitsPerSample, lossless } = metadata.format;
  raw.format = { sampleRate, channels, bits: lossless ? bitsPerSample : undefined };
  if (raw.unfinished !== 'mp4' || !source.seekable) return;
  // The decoder's length leaves out the encoder's priming and padding.
  const track = await readMp4(new Bytes(source), 0).catch(() => undefined);
  raw.duration = track?.seconds ?? raw.duration;
}
