import type { Codec } from './codecs.js';

const MAX_COMMENTS = 1024;
/** Longer comments are pictures or lyrics. */
const MAX_COMMENT_BYTES = 4096;
const FLAC_COMMENT_BLOCK = 4;

/** Returns the offset of the comments, if this header packet holds them. */
function commentsStart(packet: Buffer, codec: Codec['name']): number | undefined {
  if (codec === 'flac') return (packet[0] & 127) === FLAC_COMMENT_BLOCK ? 4 : undefined;
  const magic = codec === 'opus' ? 'OpusTags' : '\x03vorbis';
  return packet.toString('latin1', 0, magic.length) === magic ? magic.length : undefined;
}

/** `Artist - Title` from a header packet, or whichever of the two it has. */
export function titleIn(packet: Buffer, codec: Codec['name']): string | undefined {
  let at = commentsStart(packet, codec) ?? packet.length;
  if (at + 4 > packet.length) return undefined;
  // The vendor's name and the count of comments come first.
  at += 4 + packet.readUInt32LE(at) + 4;
  const found: Record<string, string> = {};
  for (let count = 0; count < MAX_COMMENTS && at + 4 <= packet.length; count++) {
    const length = packet.readUInt32LE(at);
    const comment = packet.toString('utf8', at + 4, at + 4 + Math.min(length, MAX_COMMENT_BYTES));
    const [, name, value] = /^(artist|title)=(.*)/is.exec(comment) ?? [];
    if (name) found[name.toLowerCase()] ||= value.trim();
    at += 4 + length;
  }
  return [found.artist, found.title].filter(Boolean).join(' - ') || undefined;
}
