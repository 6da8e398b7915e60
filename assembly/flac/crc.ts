const POLYNOMIAL = 0x8005;
const ROW_BYTES = 512;
/** Row n holds the checksum of each byte followed by n zero bytes. */
const TABLE = memory.data(8 * ROW_BYTES, 2);

for (let byte = 0; byte < 256; byte++) {
  let crc = byte << 8;
  for (let row = 0; row < 8; row++) {
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc & 0x8000 ? POLYNOMIAL : 0);
    store<u16>(TABLE + row * ROW_BYTES + 2 * byte, crc);
  }
}

function entry(row: usize, byte: u32): u32 {
  return load<u16>(row * ROW_BYTES + (byte << 1), TABLE);
}

/** Returns the CRC-16 of a range, which is 0 when the range ends with its own correct checksum. */
export function crc16(at: usize, end: usize): u32 {
  let crc: u32 = 0;
  for (; at + 8 <= end; at += 8) {
    crc =
      entry(0, load<u8>(at, 7)) ^
      entry(1, load<u8>(at, 6)) ^
      entry(2, load<u8>(at, 5)) ^
      entry(3, load<u8>(at, 4)) ^
      entry(4, load<u8>(at, 3)) ^
      entry(5, load<u8>(at, 2)) ^
      entry(6, load<u8>(at, 1) ^ (crc & 255)) ^
      entry(7, load<u8>(at) ^ (crc >> 8));
  }
  for (; at < end; at++) crc = ((crc & 255) << 8) ^ entry(0, load<u8>(at) ^ (crc >> 8));
  return crc;
}
