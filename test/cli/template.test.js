import { expect, test } from 'vitest';
import { compileTemplate } from '../../src/cli/template.js';

const VALUES = { artist: '', album: 'LP', title: 'a[b]|{c}', state: 'paused' };
const fields = { names: Object.keys(VALUES), neverEmpty: ['state'] };

test.for([
  ['[{artist} - ]{album}', 'LP'],
  ['[({album})]{title}', '(LP)a[b]|{c}'],
  ['[[{artist} - ]{album}!]', 'LP!'],
  ['[<[{artist} - ]>]', ''],
  ['[{artist}|{album}|none]', 'LP'],
  ['[{artist}|none]', 'none'],
  ['[{artist}: &{album}]', ''],
  ['[{[}{artist}{]}][{[}{album}{]}]', '[LP]'],
  ['[{state}] [{album}] [{state} | {artist}]', '[paused] [LP] [paused | ]'],
  ['#[fg=red]{album} | a & b', '#[fg=red]LP | a & b'],
  ['\x1b[1m{album}[\x1b[0m {artist}]', '\x1b[1mLP'],
  ['] {{{album}}} [ {album}', '] {LP} [ LP'],
])('the format %j prints %j', ([format, text]) => {
  expect(compileTemplate(format, fields)((name) => VALUES[name])).toBe(text);
});
