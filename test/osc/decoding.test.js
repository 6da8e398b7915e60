import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decode, encode } from '../../src/plugin-ui/protocol.js';
import { assertOfAccepted, damagedBytes } from '../support/damage.js';

const PATH = '/dssi/ui';
const integer = fc.integer();
const text = fc.string({ unit: 'grapheme' }).filter((value) => !value.includes('\0'));
const messages = fc.oneof(
  fc.tuple(fc.constant('control'), integer, fc.float({ noNaN: true, noDefaultInfinity: true })),
  fc.tuple(fc.constant('program'), integer, integer),
  fc.tuple(fc.constant('configure'), text, text),
  fc.tuple(fc.constant('update'), text),
  fc.tuple(fc.constant('midi'), fc.array(fc.nat(255), { minLength: 4, maxLength: 4 })),
  fc.tuple(fc.constantFrom('show', 'exiting')),
);

function packetOf(message) {
  const { buffer, byteOffset, byteLength } = encode(PATH, message);
  return Buffer.from(buffer, byteOffset, byteLength);
}

test('any message is read as it was sent, and only at its own path', () => {
  const property = fc.property(messages, (message) => {
    expect(decode(PATH, packetOf(message))).toEqual(message);
    expect(decode('/dssi/u', packetOf(message))).toBeUndefined();
  });
  fc.assert(property, { numRuns: 200 });
});

test('a damaged packet is ignored, or gives a message that is whole', async () => {
  const good = [
    ['control', 3, 0.5],
    ['program', 1, 2],
    ['midi', [0, 144, 60, 100]],
    ['configure', 'patches', 'a/long/path/'.repeat(8)],
  ].map(packetOf);
  const packets = fc.oneof(...good.map((packet) => damagedBytes(packet)));
  const check = (packet) => {
    const message = decode(PATH, packet);
    if (message) expect(decode(PATH, packetOf(message))).toEqual(message);
    return message !== undefined;
  };
  await assertOfAccepted([packets], check, { numRuns: 1000 });
});
