// The parsers of what a user types or a script sends.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkedMessage } from '../../src/chain/midi/message.js';
import { addLink } from '../../src/chain-editor/links.js';
import { statusFormatter } from '../../src/cli/status-format.js';
import { toValue } from '../../src/plugin-runtime/param-values.js';
import { parseSpec } from '../../src/plugin-runtime/spec.js';
import { COMMANDS } from '../../src/remote/commands.js';
import { LineSplitter } from '../../src/remote/lines.js';
import { midiOfWords } from '../../src/remote/midi-words.js';
import { answer, CODES } from '../../src/remote/rpc.js';
import { parseWords } from '../../src/remote/words.js';
import { UsageError } from '../../src/system/errors.js';
import { formatTime, parseTime } from '../../src/system/time.js';
import { damagedJson, textOf } from '../support/damage.js';

const MANY = { numRuns: 500 };

/** Any of `inputs` is refused as a wrong call, or gives something that passes `check`. */
function takesOrRefuses(inputs, parse, check) {
  let taken = 0;
  const holds = (input) => {
    let result;
    try {
      result = parse(input);
    } catch (error) {
      return void expect(error).toBeInstanceOf(UsageError);
    }
    taken++;
    check(result, input);
  };
  fc.assert(fc.property(inputs, holds), MANY);
  expect(taken).toBeGreaterThan(10);
}

test('a SPEC gives back the name and the values that it was written from', () => {
  const text = textOf('a', ',', '=', '.', '/').filter((each) => each && !each.endsWith('\\'));
  const values = fc.dictionary(fc.constantFrom('db', 'a.b', '__proto__', 'constructor'), text);
  const property = fc.property(text, values, values, (name, settings, configure) => {
    const pairs = (from, prefix) => Object.entries(from).map(([k, v]) => `${prefix}${k}=${v}`);
    const parts = [name, ...pairs(settings, ''), ...pairs(configure, 'configure.')];
    const spec = parseSpec(parts.map((part) => part.replaceAll(',', '\\,')).join(','));
    expect(JSON.stringify(spec)).toBe(JSON.stringify({ name, settings, configure }));
  });
  fc.assert(property, MANY);
  takesOrRefuses(textOf('gain', ',', '=', 'id', 'configure.'), parseSpec, ({ name }) =>
    expect(name).not.toBe(''),
  );
});

test('a time is read back as it is shown, and any other text is no time or a finite one', () => {
  fc.assert(fc.property(fc.nat(1e6), (seconds) => parseTime(formatTime(seconds)) === seconds));
  const isTime = (seconds = 0) => Number.isFinite(seconds) && seconds >= 0;
  fc.assert(
    fc.property(textOf('0', '9', '60', ':', '.'), (text) => isTime(parseTime(text))),
    MANY,
  );
});

test('a number is taken exactly when it is in range, and no text gives one that is not', () => {
  const param = { min: -12, max: 12, unit: 'dB' };
  const property = fc.property(fc.double({ min: -20, max: 20 }), (number) => {
    const expected = Math.abs(number) <= 12 ? number + 0 : undefined;
    expect(toValue(param, `${number} DB`)).toBe(expected);
  });
  fc.assert(property, MANY);
  const texts = textOf('1', '9', '.', 'e', '+', '−', 'dB', 'NaN');
  fc.assert(
    fc.property(texts, (text) => Math.abs(toValue(param, text) ?? 0) <= 12),
    MANY,
  );
});

test('a link is made within its range, or refused and nothing changes', () => {
  const params = { db: { min: -9, max: 9 }, file: { type: 'file' } };
  const filter = { controllers: ['out'], params };
  const end = fc.oneof(fc.integer({ min: -12, max: 12 }), textOf('1', '.', 'e'));
  const parts = fc.tuple(
    fc.oneof(fc.constantFrom('a.out', 'a.b.out', 'cc7/2'), textOf('a', '.', 'midi', 'cc', '7')),
    fc.oneof(fc.constantFrom('a.db', 'a.b.DB', 'a.file'), textOf('a.', 'db', ':', '=')),
    fc.oneof(
      fc.constant(''),
      fc.tuple(end, end).map((ends) => `:${ends.join('..')}`),
    ),
  );
  const linksAfter = ([source, target, range]) => {
    const units = ['a', 'a.b'].map((id) => ({ id, version: { filter }, linked: {} }));
    const links = () => units.flatMap(({ linked }) => Object.entries(linked));
    try {
      addLink(`${source}=${target}${range}`, units);
    } catch (error) {
      expect(links()).toEqual([]);
      throw error;
    }
    return links();
  };
  takesOrRefuses(parts, linksAfter, ([[id, { min = 0, max = 0 }], ...others]) => {
    expect([id, others]).toEqual(['db', []]);
    expect(Math.max(Math.abs(min), Math.abs(max))).toBeLessThanOrEqual(9);
  });
});

test("a command's words give only the params that it has", () => {
  const word = textOf('1', '+', ':', 'on', 'a=b', '--force', '--relative');
  const words = fc
    .tuple(fc.constantFrom(...Object.keys(COMMANDS)), fc.array(word, { maxLength: 3 }))
    .map(([method, rest]) => [...method.split('.'), ...rest]);
  takesOrRefuses(words, parseWords, ({ method, params }) => {
    for (const [name, value] of Object.entries(params)) {
      expect(COMMANDS[method].args).toHaveProperty(name);
      expect([value].flat()).not.toContain(Number.NaN);
    }
  });
});

test('words of MIDI give whole messages', () => {
  const number = fc.oneof(fc.nat(127), fc.constantFrom(-1, 0.5, 128, 247, 1e9, 'f7', 'x'));
  const first = fc.constantFrom('on', 'off/16', 'cc', 'cc/0', 'program', '90', 'f0', 'c0', 224);
  const words = fc.tuple(first, fc.array(number, { maxLength: 3 })).map((each) => each.flat());
  takesOrRefuses(words, midiOfWords, (messages) => {
    for (const data of messages) expect(checkedMessage(data)).toHaveLength(data.length);
  });
});

test('a format of the status keeps all its plain text', () => {
  const filled = (text) => statusFormatter(text)({ state: 'playing' });
  const property = fc.property(textOf('{', '}', 'state'), (text) => {
    expect(filled(`{state} ${text.replace(/[{}]/g, '$&$&')}`)).toBe(`playing ${text}`);
  });
  fc.assert(property, MANY);
  takesOrRefuses(textOf('{', '}', '{state}', 'x'), filled, (text) =>
    expect(text).not.toContain('undefined'),
  );
});

test('lines come out the same however the bytes are cut, and a long one is refused alone', () => {
  const lines = fc.array(textOf('a', 'é', '𝄞').map((text) => text.replaceAll('\n', '')));
  const property = fc.property(lines, fc.integer({ min: 1, max: 40 }), (lines, size) => {
    const bytes = Buffer.from(lines.map((line) => `${line}\n`).join(''));
    const splitter = new LineSplitter(12);
    const found = [];
    for (let at = 0; at < bytes.length; at += size)
      found.push(...splitter.push(bytes.subarray(at, at + size)));
    expect(found).toEqual(lines.map((line) => (Buffer.byteLength(line) > 12 ? undefined : line)));
  });
  fc.assert(property, MANY);
});

test('a damaged request gets a result or an error of JSON-RPC, unless it has no id', async () => {
  const request = { jsonrpc: '2.0', id: 1, method: 'seek', params: { seconds: 1 } };
  const nothing = async () => {};
  const property = fc.asyncProperty(damagedJson([request]), async (line) => {
    const answers = [await answer(line, nothing, nothing)].flat();
    for (const each of answers) {
      if (!each) expect(line).not.toContain('"id"');
      else if (each.error) expect(Object.values(CODES)).toContain(each.error.code);
      else expect(each).toEqual({ jsonrpc: '2.0', id: JSON.parse(line)[0].id, result: null });
    }
  });
  await fc.assert(property, MANY);
});
