import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkedPlugin, NotAPlugin } from '../../src/plugin-runtime/declaration.js';
import { checkedValues, idNamed, withDefaults } from '../../src/plugin-runtime/param-values.js';
import { parseSpec } from '../../src/plugin-runtime/spec.js';
import { UsageError } from '../../src/system/errors.js';

describe('a SPEC', () => {
  test('holds a name, an id, settings and configure keys', () => {
    expect(
      parseSpec('./a\\,b.ts,id=left, db=-3,file=C:\\x\\,y=z,configure.patch=,configure.a.b=1'),
    ).toEqual({
      name: './a,b.ts',
      id: 'left',
      settings: { db: '-3', file: 'C:\\x,y=z' },
      configure: { patch: '', 'a.b': '1' },
    });
  });

  test.each([
    ['', 'names no plugin'],
    [',db=3', 'names no plugin'],
    ['gain,db', '"db" is not key=value'],
    ['gain,=3', '"=3" is not key=value'],
    ['gain,db=1,5', 'a comma in a value is written \\,'],
    ['gain,id=', 'id needs a name'],
  ])('such as "%s" is refused', (text, message) => {
    expect(() => parseSpec(text)).toThrow(UsageError);
    expect(() => parseSpec(text)).toThrow(message);
  });
});

describe('a parameter', () => {
  const params = {
    db: { min: -12, max: 12, default: 0, unit: 'dB' },
    mix: { min: 0.1, max: 1, step: 0.1, default: 1 },
    wide: { default: false },
    mode: { choices: ['Soft', 'hard'], default: 'Soft' },
    file: { type: 'file' },
    note: { type: 'text', default: '' },
  };

  test.each([
    ['db', '-12', -12],
    ['db', ' +3.5 db', 3.5],
    ['db', '−.5dB', -0.5],
    ['db', 1e-7, 1e-7],
    ['mix', '0.3', 0.3],
    ['wide', 'ON', true],
    ['wide', 0, false],
    ['mode', 'soft', 'Soft'],
    ['file', 'a b.wav', resolve('a b.wav')],
    ['file', '~/a.wav', join(homedir(), 'a.wav')],
    ['file', '', ''],
    ['note', ' As Typed ', ' As Typed '],
  ])('%s reads "%s"', (id, given, value) => {
    expect(checkedValues('fx', params, { [id]: given })).toEqual({ [id]: value });
  });

  test.each([
    ...['13', '', 'NaN', '0x5', '3 Hz', '1e999', null, [1]].map((given) => [
      'db',
      given,
      '-12 to 12 dB',
    ]),
    ['mix', '0.25', '0.1 to 1 in steps of 0.1'],
    ['wide', 'maybe', 'on or off'],
    ['mode', 'loud', 'Soft, hard'],
  ])('%s refuses "%s", and says what it takes', (id, given, allowed) => {
    expect(() => checkedValues('fx', params, { [id]: given })).toThrow(
      `fx: ${id} takes ${allowed}, not "${given}"`,
    );
  });

  test.each(['dB', 'constructor', '__proto__'])(
    'called %s is unknown, and the known ones are listed',
    (id) => {
      const { settings } = parseSpec(`fx,${id}=1`);
      expect(() => checkedValues('fx', params, settings)).toThrow(
        `fx has no parameter "${id}"; it has db (-12 to 12 dB), mix`,
      );
    },
  );

  test('takes its default, or is asked for when it has none', () => {
    expect(withDefaults('fx', params, { file: '/a', db: 3 })).toEqual({
      db: 3,
      mix: 1,
      wide: false,
      mode: 'Soft',
      file: '/a',
      note: '',
    });
    expect(() => withDefaults('fx', params, {})).toThrow(
      'fx needs a file for file: write fx,file=',
    );
  });
});

describe('a declaration', () => {
  const init = () => {};
  const withParam = (x) => ({ init, params: { x } });

  test('without a name is named after its file', () => {
    expect(checkedPlugin(withParam({ type: 'file', default: 'a.wav' }), 'stem').name).toBe('stem');
  });

  test.each([undefined, null, 3, init, { pi: 3 }])('such as %s is no plugin', (exported) => {
    expect(() => checkedPlugin(exported, 'stem')).toThrow(NotAPlugin);
  });

  test.each([
    ['no init function', { name: 'a' }],
    ['name must be text', { name: 3, init }],
    ['kind is "effect"', { kind: 'effect', init }],
    ['needs a probe', { kind: 'decoder', init }],
    ['params must be an object', { init, params: [{ id: 'x', min: 0, max: 1, default: 0 }] }],
    ['SPEC cannot name', { init, params: { id: { default: true } } }],
    ['"x" must be an object', withParam(5)],
    ['finite min and max', withParam({ default: 1 })],
    ['min above its max', withParam({ min: 2, max: 1, default: 1 })],
    ['step above 0', withParam({ min: 0, max: 1, step: 0, default: 1 })],
    ['log scale', withParam({ min: 0, max: 1, scale: 'log', default: 1 })],
    ['default out of 0 to 1', withParam({ min: 0, max: 1, default: 2 })],
    ['default out of a, b', withParam({ choices: ['a', 'b'], default: 'A' })],
    ['array of strings', withParam({ choices: [1], default: 1 })],
    ['unknown type "colour"', withParam({ type: 'colour' })],
    [
      'program "loud": x takes 0 to 1',
      { ...withParam({ min: 0, max: 1, default: 0 }), programs: { loud: { x: 2 } } },
    ],
  ])('is refused with "%s"', (message, exported) => {
    expect(() => checkedPlugin(exported, 'stem')).toThrow(message);
  });
});

test('a parameter is found by its id or label in any case and spacing, unless two fit', () => {
  const params = {
    cutoff_frequency: { label: 'Cutoff Frequency', unit: 'Hz' },
    delay_l: { label: 'Delay' },
    delay_r: { label: 'Delay' },
  };
  for (const name of ['cutoff-frequency', 'CutoffFrequency', 'Cutoff Frequency (Hz)']) {
    expect(idNamed(params, name)).toBe('cutoff_frequency');
  }
  expect(idNamed(params, 'Delay R')).toBe('delay_r');
  expect(idNamed(params, 'Delay')).toBe('Delay');
});
