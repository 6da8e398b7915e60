export const ID3_HEADER_BYTES = 10;

/** Returns the length of a whole ID3v2 tag, given its header or its footer. */
export function id3TagBytes(header: Buffer): number {
  const bodyBytes = header.subarray(6, 10).reduce((sum, byte) => sum * 128 + (byte & 127), 0);
  const footerBytes = header[3] === 4 && header[5] & 0x10 ? ID3_HEADER_BYTES : 0;
  return ID3_HEADER_BYTES + bodyBytes + footerBytes;
}

/** Returns the length of the ID3v2 tag with which `bytes` start, or 0 if there is none. */
export function leadingId3Bytes(bytes: Buffer): number {
  const isTag = bytes.length >= ID3_HEADER_BYTES && bytes.toString('latin1', 0, 3) === 'ID3';
  return isTag ? id3TagBytes(bytes) : 0;
}
