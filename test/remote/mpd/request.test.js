import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Ack } from '../../../src/remote/mpd/ack.js';
import { floatOf, rangeOf } from '../../../src/remote/mpd/arguments.js';
import { line } from '../../../src/remote/mpd/reply.js';
import { parseRequest } from '../../../src/remote/mpd/request.js';
import { parseMpdAddress } from '../../../src/system/mpd-settings.js';
import { quote } from '../../support/mpd.js';

const SEEDED = { seed: 6600, numRuns: 1000 };
const text = fc.string({
  unit: fc.oneof(
    fc.constantFrom(...'"\\\' \t\r\n\0a1:-.'),
    fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }),
  ),
});

test('any arguments come back from their quoted form, whatever space lies between them', () => {
  const space = fc.constantFrom(' ', '\t', ' \t ');
  fc.assert(
    fc.property(fc.array(text), space, (args, between) => {
      const request = ['find', ...args.map(quote)].join(between);
      expect(parseRequest(request)).toEqual({ name: 'find', args });
    }),
    SEEDED,
  );
});

test('any text is either read or refused with an ACK', () => {
  fc.assert(
    fc.property(text, (given) => {
      for (const read of [parseRequest, (rest) => parseRequest(`a ${rest}`), rangeOf, floatOf]) {
        try {
          expect(read(given)).not.toBeNaN();
        } catch (error) {
          expect(error).toBeInstanceOf(Ack);
        }
      }
    }),
    SEEDED,
  );
});

test('no key or value makes more than one line of a reply', () => {
  fc.assert(
    fc.property(text, text, (key, value) => {
      expect(line(key, value)).toMatch(/^[^\r\n\0\u2028\u2029]*\n$/);
    }),
    SEEDED,
  );
});

test.each([
  ['find "a', `Missing closing '"'`],
  ['find "a\\"', `Missing closing '"'`],
  ['find "a"b', `Space expected after closing '"'`],
  ["find it's", 'Invalid unquoted character'],
  ['fi-nd', 'Invalid word character'],
  [`find${' a'.repeat(257)}`, 'Too many arguments'],
])('a malformed line is refused: %#', (request, message) => {
  expect(() => parseRequest(request)).toThrow(message);
});

test('a bare port is on loopback, and an address with no port is refused', () => {
  expect(parseMpdAddress('6600', '/')).toEqual({ host: '127.0.0.1', port: 6600 });
  expect(parseMpdAddress('[::1]:6600', '/')).toEqual({ host: '::1', port: 6600 });
  for (const slip of ['', 'localhost', ':6600', '0', '66000'])
    expect(parseMpdAddress(slip, '/')).toBeUndefined();
});
