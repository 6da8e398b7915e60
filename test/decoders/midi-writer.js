const sized = (id, body) => {
  const head = Buffer.from(`${id}....`);
  head.writeUInt32BE(body.length, 4);
  return Buffer.concat([head, Buffer.from(body)]);
};

const quantity = (value, last = 0) => [
  ...(value > 127 ? quantity(value >> 7, 128) : []),
  (value & 127) | last,
];

export const chunk = sized;
export const END = [0xff, 0x2f, 0];
export const tempo = (micros) => [0xff, 0x51, 3, micros >> 16, (micros >> 8) & 255, micros & 255];
export const text = (type, bytes) => [0xff, type, Buffer.from(bytes).length, ...Buffer.from(bytes)];

/** Each event is `[ticks since the last, ...bytes]`. */
export const track = (...events) =>
  sized(
    'MTrk',
    events.flatMap(([delta, ...bytes]) => [...quantity(delta), ...bytes]),
  );

/** At the usual 120 BPM, a tick of the default division is a millisecond. */
export function midiFile(chunks, { type = 1, division = 500, count = chunks.length } = {}) {
  const header = [0, type, count >> 8, count & 255, division >> 8, division & 255];
  return Buffer.concat([sized('MThd', header), ...chunks]);
}
