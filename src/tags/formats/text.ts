import { isUtf8 } from 'node:buffer';
import { MAX_VALUE_BYTES, type RawTag } from '../raw-tags.js';

/** Reads text that should be UTF-8. Old programs wrote their own code page there too. */
export function utf8Tag(id: string, bytes: Buffer, start = 0, end = bytes.length): RawTag {
  const cut = Math.min(end, start + MAX_VALUE_BYTES);
  const value = bytes.toString('utf8', start, cut);
  const isLegacy = value.includes('\ufffd') && !isUtf8(bytes.subarray(start, end));
  return isLegacy ? legacyTag(id, bytes, start, cut) : { id, value };
}

/** Reads text whose code page the format does not record, or that programs did not keep to. */
export function legacyTag(id: string, bytes: Buffer, start = 0, end = bytes.length): RawTag {
  const value = bytes.toString('latin1', start, Math.min(end, start + MAX_VALUE_BYTES));
  return { id, value, isLegacy: true };
}

/** Reads UTF-16 text. Each value after a zero may have a byte-order mark of its own. */
export function utf16Tag(id: string, bytes: Buffer, isBigEndian: boolean): RawTag {
  const even = bytes.subarray(0, Math.min(bytes.length & ~1, MAX_VALUE_BYTES));
  let isSwapped = isBigEndian;
  const values = even
    .toString('utf16le')
    .split('\0')
    .map((text) => {
      const isMarked = text[0] === '\ufffe' || text[0] === '\ufeff';
      if (isMarked) isSwapped = text[0] === '\ufffe';
      const body = isMarked ? text.slice(1) : text;
      return isSwapped ? Buffer.from(body, 'utf16le').swap16().toString('utf16le') : body;
    });
  return { id, value: values.join('\0') };
}

/** Cuts a value at its first zero, after which a field of fixed size may hold leftovers. */
export function untilZero(tag: RawTag): RawTag {
  const end = tag.value.indexOf('\0');
  if (end >= 0) tag.value = tag.value.slice(0, end);
  return tag;
}

/** Adds each of the values that zeros separate in `tag`. */
export function addValues(block: RawTag[], tag: RawTag): void {
  if (!tag.value.includes('\0')) block.push(tag);
  else for (const value of tag.value.split('\0')) if (value) block.push({ ...tag, value });
}
