import { decodeText } from '../system/text-file.js';
import { readId3v2 } from './formats/id3v2.js';
import type { RawTags } from './raw-tags.js';

/** Returns "artist - title" from an ID3 tag in a stream, or undefined if the tag names neither. */
export function titleInId3(bytes: Buffer): string | undefined {
  const raw: RawTags = { blocks: [] };
  const reading = readId3v2(0, raw);
  for (let step = reading.next(); !step.done; ) {
    const [position, length] = step.value;
    step = reading.next(bytes.subarray(position, position + length));
  }
  const textOf = (ids: RegExp): string =>
    (raw.blocks[0] ?? [])
      .filter(({ id }) => ids.test(id))
      .map(({ value, isLegacy }) => (isLegacy ? decodeText(Buffer.from(value, 'latin1')) : value))
      .join(', ')
      .trim();
  return [textOf(/^(TPE1|TP1)$/), textOf(/^(TIT2|TT2)$/)].filter(Boolean).join(' - ') || undefined;
}
