import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { expandAt, expandIn, sheet, touched, wav } from './expand.js';

const _ = undefined;

describe('a cue sheet', () => {
  test('gives a pregap to the track before, and finds .flac for .wav', async () => {
    const cue = `REM replaygain_album_gain -6,5 dB\n${sheet('I.wav')}REM REPLAYGAIN_TRACK_PEAK .9`;
    const { entries, folder } = await expandIn({ 'a.cue': cue, 'i.flac': 'x' }, 'a.cue');
    const common = {
      path: `${folder}/i.flac`,
      artist: 'Band',
      albumArtist: 'Band',
      album: 'Album',
    };
    expect(entries).toEqual([
      {
        ...common,
        title: 'One',
        track: 1,
        start: 0,
        end: 2.2,
        duration: 2.2,
        replayGain: { albumDb: -6.5 },
      },
      {
        ...common,
        title: 'Two',
        track: 2,
        start: 2.2,
        replayGain: { albumDb: -6.5, trackPeak: 0.9 },
      },
    ]);
  });

  test('with a FILE line inside a track renders every frame once', async () => {
    const cue = `${sheet('a.wav').replace('01 00:00:00', '01 00:00:32')}TRACK 03 AUDIO
      TITLE Three\nINDEX 00 00:02:50\nFILE b.wav WAVE\nINDEX 01 00:00:00`;
    const cwd = scratch({ 'a.cue': cue, 'a.wav': wav(3), 'b.wav': wav(1) });
    const { entries, slices } = await expandAt(cwd, 'a.cue');
    expect(entries.map(({ title }) => title)).toEqual(['One', 'Two', 'Three']);
    expect(slices).toEqual([
      ['a.wav', 0, 2.2],
      ['a.wav', 2.2, _],
      ['b.wav', 0, _],
    ]);
    const render = (...inputs) => runCli(['render', ...inputs, '-o', '-'], { cwd });
    const [cut, whole] = await Promise.all([render('a.cue'), render('a.wav', 'b.wav')]);
    expect(cut.bytes.length).toBe(4 * 44100 * 8);
    expect(cut.bytes.equals(whole.bytes)).toBe(true);
  });

  test.for([
    ['--cuesheet=a.cue', _],
    ['--tag-from-file=cuesheet=a.cue', 'Two'],
  ])('is read from a file made by flac %s', async ([flag, title], context) => {
    needs(context, 'flac');
    const cwd = scratch({ 'a.cue': sheet('a.wav'), 'a.wav': wav(3), 'm/l.m3u': 'i.flac' });
    execFileSync('flac', ['-s', flag, 'a.wav', '-o', 'm/i.flac'], { cwd });
    for (const input of ['m', 'm/i.flac']) {
      const { slices, entries } = await expandAt(cwd, input);
      expect(slices).toEqual([
        ['m/i.flac', 0, 2.2],
        ['m/i.flac', 2.2, _],
      ]);
      expect(entries[1].title).toBe(title);
    }
    expect((await expandAt(cwd, 'm/l.m3u')).slices).toEqual([['m/i.flac', _, _]]);
  });
});

describe('a PM123 list', () => {
  const files = {
    'a.wav': wav(3),
    'b.wav': wav(2),
    'in.lst': 'a.wav\n#START 0.5\n#GAIN 1\nb.wav\na.wav',
    'out.m3u': 'in.lst\nb.wav',
    'alt.m3u': 'gone.wav\nb.wav\na.wav',
    ...touched('d/1.mp3', 'd/2.ogg', 'd/e/3.mp3'),
  };
  const read = (lst) => expandIn({ ...files, 'l.lst': lst }, 'l.lst');

  test('applies directives to the next entry only', async () => {
    const lst = '#ALIAS A\n#START 0:01\n#STOP -0.5\n#GAP 1, 2\n#GAIN -3\na.wav\n>128,44100\nb.wav';
    const { entries, folder } = await read(lst);
    const edits = { start: 1, end: 2.5, duration: 1.5, gapBefore: 1, gapAfter: 2, gainDb: -3 };
    expect(entries).toEqual([
      { path: `${folder}/a.wav`, title: 'A', ...edits },
      { path: `${folder}/b.wav` },
    ]);
  });

  test.for([
    [
      '#START b.wav;1\n#STOP "a.wav"[2];-1\nin.lst',
      [
        ['b.wav', 1.5, _],
        ['a.wav', _, 2],
      ],
    ],
    ['#START in.lst;[-1];2\n#STOP [2]\nout.m3u', [['a.wav', 2, _]]],
    ['#START *b.wav[2]\nout.m3u', [['b.wav', _, _]]],
    ['#START 3.5\n#STOP -3.5\nin.lst', [['b.wav', 1, 1.5]]],
    ['#OPTIONS alt\nalt.m3u', [['b.wav', _, _]]],
    [
      'd\\',
      [
        ['d/1.mp3', _, _],
        ['d/2.ogg', _, _],
      ],
    ],
    [
      'd/?recursive&pattern=*.MP3',
      [
        ['d/1.mp3', _, _],
        ['d/e/3.mp3', _, _],
      ],
    ],
  ])('reads %j', async ([lst, expected]) => {
    const { slices, problems } = await read(lst);
    expect([slices, problems]).toEqual([expected, []]);
  });

  test('adds its gain to each nested entry, and its gaps around them all', async () => {
    const { entries } = await read('#GAIN -3\n#GAP 1,2\nin.lst');
    const edits = entries.map((e) => [e.gapBefore, e.gainDb, e.gapAfter]);
    expect(edits).toEqual([
      [1, -3, _],
      [_, -2, _],
      [_, -3, 2],
    ]);
  });

  test('names a position that it cannot follow, and plays the entry whole', async () => {
    const { slices, problems } = await read('#START soon\na.wav');
    expect([slices, problems]).toEqual([[['a.wav', _, _]], [expect.stringContaining('"soon"')]]);
  });
});
