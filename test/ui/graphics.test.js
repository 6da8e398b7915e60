import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { Config } from '../../src/system/config.js';
import { Canvas } from '../../src/ui/canvas.js';
import { ImageLayer } from '../../src/ui/graphics/image-layer.js';
import { decodePicture } from '../../src/ui/graphics/picture.js';
import { mayShowImages } from '../../src/ui/graphics/terminal-features.js';
import { Grid } from '../../src/ui/grid.js';
import { InputSplitter } from '../../src/ui/input.js';
import { themeOf } from '../../src/ui/theme.js';
import { Cover } from '../../src/ui/views/now-playing/cover.js';
import { needs } from '../support/needs.js';

const ESC = '\x1b';
const CELL = '[6;12;6t';
const KITTY = [`_Gi=31;OK${ESC}\\`, `P>|kitty(0.26.5)${ESC}\\`, CELL, '[?62;c'];
const XTERM = [`P>|XTerm(379)${ESC}\\`, '[?1;0;16S', CELL, '[?2;0;480;288S', '[?63;1;2;4;6c'];
const ITERM2 = [`P>|iTerm2 3.5.0${ESC}\\`, '[4;288;480t', '[?62;4c'];

const ffmpeg = (args, input) => execFileSync('ffmpeg', ['-v', 'error', ...args, '-'], { input });
const rgbOf = (file) => ffmpeg(['-i', '-', '-pix_fmt', 'rgb24', '-f', 'rawvideo'], file);

/** Draws frames of a cover, red above and blue below, on a terminal that gives `replies`. */
async function terminal(context, replies, setting = 'auto') {
  needs(context, 'ffmpeg');
  const source = 'color=red:64x32,format=rgb24,pad=64:64:color=blue';
  const png = ffmpeg(['-f', 'lavfi', '-i', source, '-frames:v', '1', '-f', 'apng']);
  const cover = new Cover(await decodePicture(png));
  let onRedraw = () => {};
  const layer = new ImageLayer(setting, () => onRedraw());
  const frame = ({ width = 80, hasCover = true, textAt } = {}) => {
    const grid = new Grid(width, 24);
    const canvas = new Canvas(grid, themeOf(256));
    if (hasCover) cover.draw(canvas.region(1, 2, 20, 10));
    if (textAt) canvas.text(...textAt, 'dialog');
    return { ...layer.update(grid, false), hasBlocks: grid.characters.includes('▀') };
  };
  const first = frame();
  for (const reply of replies) layer.readReply(reply);
  const image = async () => {
    frame();
    await new Promise((resolve) => {
      onRedraw = resolve;
    });
    return frame();
  };
  return { layer, frame, first, image };
}

/** Decodes sixel data to rows of colours, each written as `R;G;B` in percent. */
function sixelRows(data) {
  const [rows, palette] = [[], []];
  let [x, top, color] = [0, 0, 0];
  for (const [token, index, rgb, count = 1, column] of data.matchAll(
    /#(\d+)(?:;2;(\d+;\d+;\d+))?|(?:!(\d+))?([?-~])|[$-]/g,
  )) {
    if (rgb) palette[index] = rgb;
    else if (index) color = palette[index];
    else if (!column) [x, top] = [0, token === '-' ? top + 6 : top];
    for (let left = column ? Number(count) : 0; left > 0; left--, x++) {
      for (let bit = 0; bit < 6; bit++) {
        rows[top + bit] ??= [];
        if ((column.charCodeAt(0) - 63) & (1 << bit)) rows[top + bit][x] = color;
      }
    }
  }
  return { rows, registers: palette.length };
}

test('kitty gets a PNG of the size of the cells, once', async (context) => {
  const { first, image, frame } = await terminal(context, KITTY);
  expect(first).toMatchObject({ hasBlocks: true, before: expect.stringContaining('a=q') });
  const { after, hasBlocks } = await image();
  expect(hasBlocks).toBe(false);
  expect(after.startsWith(`${ESC}[3;2H${ESC}_Ga=T,f=100`)).toBe(true);
  const base64 = [...after.matchAll(/m=[01];([\w+/=]+)/g)].map(([, chunk]) => chunk).join('');
  const rgb = rgbOf(Buffer.from(base64, 'base64'));
  expect(rgb.length).toBe(3 * 120 * 120);
  expect([...rgb.subarray(-3)]).toEqual([0, 0, 255]);
  expect(frame()).toEqual({ mustErase: false, before: '', after: '', hasBlocks: false });
});

test('the image goes under a dialog, on another view, at a resize and at exit', async (context) => {
  const { layer, image, frame } = await terminal(context, KITTY);
  const { after } = await image();
  const removed = { mustErase: true, before: expect.stringContaining('a=d'), after: '' };
  expect(frame({ textAt: [21, 5] })).toMatchObject({ mustErase: false, hasBlocks: false });
  expect(frame({ textAt: [20, 5] })).toMatchObject({ ...removed, hasBlocks: true });
  expect(frame().after).toBe(after);
  expect(frame({ hasCover: false })).toMatchObject(removed);
  frame();
  expect(layer.remove()).toContain('a=d');
  frame();
  const resized = frame({ width: 90 });
  expect(resized).toMatchObject(removed);
  expect(resized.before).toContain('[16t');
});

test('a sixel image fills the cells, within the colour registers', async (context) => {
  const { after } = await (await terminal(context, XTERM)).image();
  const { rows, registers } = sixelRows(after.slice(after.indexOf('#'), -2));
  expect(registers).toBeLessThanOrEqual(16);
  expect(rows).toHaveLength(120);
  expect(rows[10]).toEqual(Array(120).fill(expect.stringMatching(/^(99|100);0;0$/)));
  expect(rows[119]).toEqual(Array(120).fill('0;0;100'));
});

test('iTerm2 gets an inline file that is sized in cells', async (context) => {
  const { after } = await (await terminal(context, ITERM2)).image();
  const [, size, base64] = /1337;File=inline=1;size=(\d+);width=20;height=10;.*:(.*).$/.exec(after);
  const file = Buffer.from(base64, 'base64');
  expect(file.length).toBe(Number(size));
  expect(rgbOf(file)[0]).toBeGreaterThan(240);
});

test('blocks stay on a terminal without graphics, unless a protocol is set', async (context) => {
  const { frame } = await terminal(context, ['[?1;2c']);
  expect(frame({ width: 90 })).toEqual({
    mustErase: false,
    before: '',
    after: '',
    hasBlocks: true,
  });
  expect((await (await terminal(context, [], 'sixel')).image()).after).toContain(`${ESC}P0;1;0q`);
  expect(mayShowImages({ TERM: 'xterm-kitty', TMUX: '/tmp/tmux' })).toBe(false);
  expect(new Config('[screen]\ncover = "iTerm2"').screen.cover).toBe('iterm2');
  expect(new Config('[screen]\ncover = "png"').problems[0]).toMatch(/:2: cover is one of auto/);
});

test('replies are never taken for keys, wherever they are split', () => {
  const replies = [...KITTY, ...XTERM];
  const text = `a${replies.map((reply) => ESC + reply).join('')}b`;
  for (let at = 1; at < text.length; at++) {
    const [keys, got] = [[], []];
    const splitter = new InputSplitter(
      () => {},
      (key) => keys.push(key),
      (reply) => got.push(reply),
    );
    splitter.push(text.slice(0, at));
    splitter.push(text.slice(at));
    expect([keys.join(''), got]).toEqual(['ab', replies]);
  }
});
