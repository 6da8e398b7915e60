// A set of tracks travels on the socket as base64, with one bit for each track of the collection,
// lowest bit first. That takes 17 kB for 100,000 tracks, however many of them are in the set.

export function encodeTrackSet(indexes: Int32Array): string {
  const bits = Buffer.alloc(indexes.reduce((size, index) => Math.max(size, (index >> 3) + 1), 0));
  for (const index of indexes) bits[index >> 3] |= 1 << (index & 7);
  return bits.toString('base64');
}

/** Returns the indexes below `length`, in rising order. */
export function decodeTrackSet(text: string, length: number): Int32Array {
  const bits = Buffer.from(text, 'base64');
  const indexes = new Int32Array(Math.min(length, 8 * bits.length));
  let count = 0;
  for (let i = 0; i < indexes.length; i++) if (bits[i >> 3] & (1 << (i & 7))) indexes[count++] = i;
  return indexes.subarray(0, count);
}
