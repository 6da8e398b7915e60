import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Canvas } from '../../src/ui/canvas.js';
import { parseCommand } from '../../src/ui/command-line.js';
import { Grid } from '../../src/ui/grid.js';
import { InputSplitter } from '../../src/ui/input.js';
import { paint } from '../../src/ui/painter.js';
import { themeOf } from '../../src/ui/theme.js';

function gridOf(text, look = 'text') {
  const grid = new Grid(12, 1);
  new Canvas(grid, themeOf(256)).text(0, 0, text, look);
  return grid;
}

test('only the cells that changed are written', () => {
  expect(paint(gridOf('0:09'), gridOf('0:09'), 256)).toBe('');
  expect(paint(gridOf('0:09'), gridOf('0:10'), 256)).toBe('\x1b[1;3H\x1b[0m10\x1b[0m');
});

test('what follows an emoji is placed by its column, whatever width the terminal gave that', () => {
  expect(paint(gridOf(''), gridOf('❤️x'), 256)).toContain('❤️\x1b[1;3Hx');
});

test.for([
  [16_777_216, '38;2;255;0;0'],
  [256, '38;5;196'],
  [16, '0;91'],
  [0, '[0'],
])('pure red on a terminal of %i colours is %s', ([colors, code]) => {
  expect(paint(gridOf(''), gridOf('x', { fg: 0xff0000 }), colors)).toContain(`${code}mx`);
});

test('keys, mouse reports and a paste are told apart however the input is split', () => {
  const letters = [...'j\x1b[<64;300;2M\x1b[A🎵\x1b[200~q\x1b[A\x1b[201~\x1b[M"!#k'];
  fc.assert(
    fc.property(fc.uniqueArray(fc.nat(letters.length)), (cuts) => {
      let seen = '';
      const note = (input) => {
        seen += typeof input === 'string' ? input : JSON.stringify(input);
      };
      const splitter = new InputSplitter(note, note);
      const ends = [...cuts.sort((a, b) => a - b), letters.length];
      for (const [i, end] of ends.entries())
        splitter.push(letters.slice(ends[i - 1], end).join(''));
      expect(seen).toBe(
        'j{"mouse":{"kind":"wheel-up","x":299,"y":1}}\x1b[A{"key":"🎵"}{"paste":"q\\u001b[A"}' +
          '{"mouse":{"kind":"right-click","x":0,"y":2}}k',
      );
    }),
  );
});

test('a command takes quotes and backslashes as a shell does, and a lone apostrophe as a letter', () => {
  const { params } = parseCommand(String.raw`queue add "a b" c\ d e\,f Don't`);
  expect(params.inputs).toEqual(['a b', 'c d', 'e\\,f', "Don't"]);
});
