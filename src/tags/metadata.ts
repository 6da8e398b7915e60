import { type IAudioMetadata, type IOptions, parseFromTokenizer } from 'music-metadata';
import { isMidi } from '../../decoders/midi/chunks.js';
import type { Source } from '../plugin/index.js';
import { SourceTokenizer } from './source-tokenizer.js';

/** Detects the format after an ID3 tag. music-metadata assumes MP3 when the tag is long. */
async function typeBehindId3(source: Source): Promise<string | undefined> {
  const head = Buffer.from(source.head.subarray(0, 10));
  if (head.toString('latin1', 0, 3) !== 'ID3') return undefined;
  if (!source.seekable) return 'audio/mpeg';
  const magic = Buffer.alloc(4);
  await source.read(magic, 10 + head.subarray(6).reduce((size, byte) => 128 * size + byte, 0));
  return magic.toString('latin1') === 'fLaC' ? 'audio/flac' : 'audio/mpeg';
}

/** Detects the format from the content, and falls back to the file name if that fails. */
export async function parseMetadata(source: Source, options: IOptions): Promise<IAudioMetadata> {
  if (isMidi(source.head)) return (await import('./midi-metadata.js')).parseMidiMetadata(source);
  const byContent = new SourceTokenizer(source, { mimeType: await typeBehindId3(source) });
  return parseFromTokenizer(byContent, options).catch(() =>
    parseFromTokenizer(new SourceTokenizer(source, { path: source.name }), options),
  );
}
