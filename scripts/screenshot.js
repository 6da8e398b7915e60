// Makes docs/screenshot.svg from the real screen: it plays the demo's piece in tmux, and captures
// two views. Run it after npm run build.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { demoWav } from '../dist/src/cli/demo-music.js';
import { openTerminal } from '../test/support/terminal.js';
import { png } from '../test/ui/song-files.js';
import { svgOf } from './screenshot/svg.js';

const [COLUMNS, ROWS] = [104, 26];
const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const FILTERS = [
  'eq,31hz=4,63hz=6,125hz=3,500hz=-3,1000hz=-1,4000hz=4,8000hz=2,16000hz=-2',
  inProject('examples/tremolo.ts').replaceAll(',', '\\,'),
  'reverb',
  'limiter',
];
const CUE_SHEET = `PERFORMER "The Filters"
TITLE "Signal Path"
FILE "demo.wav" WAVE
TRACK 01 AUDIO
TITLE "Low Sun"
INDEX 01 00:00:00
`;
const LYRICS = `[00:00.00]The sun lies low on the water
[00:02.00]and the bells are far away
[00:04.00]Turn the evening a little warmer
[00:08.00]while the music plays
[00:10.00]while the music plays
`;

/** A sun over the sea, 96 pixels a side. */
function sunset(x, y) {
  const mix = (from, to, share) => from.map((level, i) => level + (to[i] - level) * share);
  if (y >= 64) {
    const glints = Math.abs(x - 48) < 26 - (y - 64) / 2 && y % 10 < 5;
    return mix(glints ? [255, 170, 100] : [40, 60, 130], [16, 24, 64], (y - 64) / 40);
  }
  if (Math.hypot(x - 48, y - 52) < 24) return mix([255, 236, 150], [255, 160, 90], (y - 28) / 36);
  return mix([44, 32, 104], [240, 96, 120], y / 64);
}

const folder = mkdtempSync(join(tmpdir(), 'chainplay-picture-'));
writeFileSync(join(folder, 'demo.wav'), demoWav());
writeFileSync(join(folder, 'demo.cue'), CUE_SHEET);
writeFileSync(join(folder, 'demo.lrc'), LYRICS);
writeFileSync(join(folder, 'cover.png'), png(96, sunset));
const env = { COLORTERM: 'truecolor' };
const screen = openTerminal(folder, { columns: COLUMNS, rows: ROWS, env });
try {
  const filters = FILTERS.flatMap((spec) => ['-f', spec]);
  screen.run(['demo.cue', '--output', 'null', '--repeat', 'all', ...filters]);
  const tabs = await screen.shows('Low Sun');
  const captures = [];
  for (const [title, moment] of [
    ['Playing', / 0:05 ━/],
    ['Chain', / 0:07 ━/],
  ]) {
    screen.press(tabs[tabs.indexOf(title) - 2]);
    await screen.shows(moment);
    captures.push(screen.styled());
  }
  writeFileSync(inProject('docs/screenshot.svg'), svgOf(captures, COLUMNS, ROWS));
} finally {
  screen.close();
  rmSync(folder, { recursive: true, force: true });
}
