import { symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { expandInputs } from '../../dist/src/playlist/inputs.js';
import { locate } from '../../dist/src/playlist/locate.js';
import { decodeText } from '../../dist/src/system/text-file.js';
import { scratch } from '../support/scratch.js';
import { expandAt, expandIn, sheet, touched } from './expand.js';

const hex = (digits, after = '') => Buffer.concat([Buffer.from(digits, 'hex'), Buffer.from(after)]);

describe('text', () => {
  const text = '#EXTM3U\n#EXTINF:12,Café – ’x\nCafé.mp3\n';
  test.for([
    ['a BOM', `\ufeff${text}`],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['CR', text.replaceAll('\n', '\r')],
    ['UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['UTF-16 without a BOM', Buffer.from(text, 'utf16le')],
    ['Windows-1252', Buffer.from(text.replace('–', '\x96').replace('’', '\x92'), 'latin1')],
  ])('a list with %s reads as a clean one', async ([, bytes]) => {
    const { entries, folder } = await expandIn({ 'l.m3u': bytes, 'Café.mp3': 'x' }, 'l.m3u');
    expect(entries).toEqual([{ path: `${folder}/Café.mp3`, title: 'Café – ’x', duration: 12 }]);
  });

  test.for([
    ['Кино', 'cae8edee'],
    ['Кино', '8aa8adae'],
    ['Łódź', 'a3f3649f'],
    ['東京', '938c8b9e'],
    ['北京', 'b1b1bea9'],
  ])('the name %s on the disk settles the code page of %s', async ([name, digits]) => {
    const files = { 'l.m3u': hex(digits, '.mp3\n'), [`${name}.mp3`]: 'x' };
    expect((await expandIn(files, 'l.m3u')).names).toEqual([`${name}.mp3`]);
  });

  test.for([
    ['Группа крови на рукаве', 'c3f0f3efefe020eaf0eee2e820ede020f0f3eae0e2e5'],
    ['さくらの花が咲くころに', '82b382ad82e782cc89d482aa8de782ad82b182eb82c9'],
    ['Björk', '426af6726b'],
  ])('the code page of a title like %s is detected', ([title, digits]) => {
    const bytes = Buffer.concat([Buffer.from('TITLE "'), hex(digits, '"\n')]);
    expect(decodeText(bytes)).toBe(`TITLE "${title}"\n`);
  });
});

describe('names', () => {
  test('are found however the list spells them', async () => {
    const folder = scratch(touched('a b.mp3', 'a%20b.mp3', '100%.mp3', 'Sub/É.mp3', 'lists/z.mp3'));
    const spelled = [
      ['..\\Sub\\É.mp3', 'Sub/É.mp3'],
      ['../sUB/e\u0301.MP3', 'Sub/É.mp3'],
      ['../a%20b.mp3', 'a%20b.mp3'],
      ['../100%.mp3', '100%.mp3'],
      [`file://${folder}/a%20b.mp3`, 'a b.mp3'],
      [`file://localhost${folder}/a%2520b.mp3`, 'a%20b.mp3'],
      [`FILE:${folder}/100%.mp3`, '100%.mp3'],
      ['C:\\Music\\z.mp3', 'lists/z.mp3'],
      ['gone.mp3', '!lists/gone.mp3'],
    ];
    writeFileSync(`${folder}/lists/l.M3U`, spelled.map(([line]) => line).join('\n'));
    expect((await expandAt(folder, 'lists/l.M3U')).names).toEqual(spelled.map(([, name]) => name));
  });

  test('a stray slash is a missing entry, not the whole disk', async () => {
    const disk = { find: async (path) => ({ path, kind: 'folder' }) };
    const origin = { path: '/m/l.m3u', realPath: '/m/l.m3u', format: 'm3u' };
    for (const line of ['/', 'file:///'])
      expect((await locate(disk, origin, line)).kind).toBe('missing');
  });

  test('PLS needs no count, and goes by its numbers', async () => {
    const pls = '[Playlist]\nfile10 = b.mp3\nTitle2=A=1\nFile2=a.mp3\nLength2=-1\n';
    const { entries, folder } = await expandIn(
      { 'l.txt': pls, ...touched('a.mp3', 'b.mp3') },
      'l.txt',
    );
    expect(entries).toEqual([
      { path: `${folder}/a.mp3`, title: 'A=1' },
      { path: `${folder}/b.mp3` },
    ]);
  });

  test('XSPF has entities, CDATA and a base, and keeps what precedes a fault', async () => {
    const xml = `<playlist xml:base="d/"><title>No</title><trackList><track>
      <location>R&amp;B%20&#233;.mp3</location><title><![CDATA[<T>]]></title>
      <duration>1500</duration></track><track><location>cut`;
    const { entries, folder, problems } = await expandIn(
      { 'l.xspf': xml, 'd/R&B é.mp3': 'x' },
      'l.xspf',
    );
    expect(entries).toEqual([{ path: `${folder}/d/R&B é.mp3`, title: '<T>', duration: 1.5 }]);
    expect(problems).toEqual([expect.stringContaining('XML is broken at line 3')]);
  });
});

describe('folders', () => {
  test('give their audio in natural order, once, whatever links and lists they hold', async () => {
    const audio = ['2.mp3', '10.MP3', 'a.ogg', 'a 2.ogg', 'B.ogg', 'cd2/1.wav', 'cd10/1.wav'];
    const others = ['.h.mp3', '.git/x.mp3', 'cover.jpg'];
    const files = touched(...[...audio, ...others].map((name) => `m/${name}`), 'outside.mp3');
    const folder = scratch({ ...files, 'm/all.m3u': '2.mp3' });
    symlinkSync('..', `${folder}/m/cd2/loop`);
    symlinkSync('..', `${folder}/m/up`);
    const { names, problems } = await expandAt(folder, 'm');
    expect([names, problems]).toEqual([audio.map((name) => `m/${name}`), []]);
  });

  test('of thousands of files are in order too', async () => {
    const names = Array.from({ length: 2500 }, (_, i) => `${i}.mp3`);
    expect((await expandIn(touched(...names), '')).names).toEqual(names);
  });

  test('play an image once, though it has two sheets and a stale one', async () => {
    const sheets = {
      'a.cue': sheet('i.wav'),
      'z.CUE': sheet('i.flac'),
      'old.cue': sheet('no.wav'),
    };
    const { slices } = await expandIn({ ...sheets, ...touched('i.flac', 'b.mp3') }, '');
    expect(slices).toEqual([
      ['b.mp3', undefined, undefined],
      ['i.flac', 0, 2.2],
      ['i.flac', 2.2, undefined],
    ]);
  });
});

describe('nesting and limits', () => {
  test('a list may repeat, but is skipped where it includes itself or is broken', async () => {
    const lists = { 'a.m3u': 'b.pls\nbad.cue\nb.pls\n1.mp3', 'b.pls': 'File1=a.m3u\nFile2=2.mp3' };
    const files = { ...lists, 'bad.cue': 'nonsense', ...touched('1.mp3', '2.mp3') };
    const { names, problems, lists: read, folder } = await expandIn(files, 'a.m3u');
    expect(names).toEqual(['2.mp3', '2.mp3', '1.mp3']);
    expect(problems.join('\n')).toMatch(
      /a\.m3u: the list includes itself.*\n.*bad\.cue: it has no TRACK/,
    );
    expect(read).toEqual(['a.m3u', 'b.pls', 'bad.cue'].map((name) => `${folder}/${name}`));
  });

  const chain = (depth, copies, last = 'a.mp3\n') => ({
    'a.mp3': 'x',
    ...Object.fromEntries(
      Array.from({ length: depth }, (_, i) => [
        `${i}.m3u`,
        (i === depth - 1 ? last : `${i + 1}.m3u\n`).repeat(copies),
      ]),
    ),
  });

  test('32 levels are read', async () => {
    expect((await expandIn(chain(32, 1), '0.m3u')).names).toEqual(['a.mp3']);
  });

  test.for([
    ['33 levels', chain(33, 1), 'limit of 32'],
    ['lists that multiply', chain(30, 2), '1,000,000 entries'],
    ['empty lists that multiply', chain(30, 3, '#\n'), '100,000 times'],
    ['a million and one entries', { '0.m3u': 'a\n'.repeat(1_000_001) }, '1,000,000 entries'],
    ['HLS', { '0.m3u': '#EXTM3U\n#EXT-X-TARGETDURATION:6\na.ts' }, 'HLS'],
  ])('%s: refused', async ([, files, cause]) => {
    const { entries, problems } = await expandIn(files, '0.m3u');
    expect([entries, problems]).toEqual([[], [expect.stringContaining(cause)]]);
  });

  test.for(['cue', 'pls', 'xspf'])('an empty .%s is named as such', async (extension) => {
    const { problems } = await expandIn({ [`l.${extension}`]: '' }, `l.${extension}`);
    expect(problems).toEqual([expect.stringContaining('the file is empty')]);
  });

  test('a list over 64 MB is refused', async () => {
    const folder = scratch(touched('l.m3u'));
    truncateSync(`${folder}/l.m3u`, 64 * 2 ** 20 + 1);
    expect((await expandAt(folder, 'l.m3u')).problems).toEqual([expect.stringContaining('64 MB')]);
  });

  test.for([
    ['pls', (names) => names.map((name, i) => `File${i + 1}=${name}\nTitle${i + 1}=T`).join('\n')],
    ['m3u', (names) => names.join('\n')],
    [
      'xspf',
      (names) =>
        `<playlist><trackList><track><location>${names.join('</location></track><track><location>')}</location></track></trackList></playlist>`,
    ],
  ])(
    'a long .%s, whose opening is read first, has each entry once',
    async ([extension, textOf]) => {
      const given = Array.from({ length: 12_000 }, (_, i) => `${'long name '.repeat(5)}${i}.mp3`);
      const { names, problems } = await expandIn(
        { [`l.${extension}`]: textOf(given) },
        `l.${extension}`,
      );
      expect([names, problems]).toEqual([given.map((name) => `!${name}`), []]);
    },
  );

  test('a long list comes in small batches, which an abort ends', async () => {
    const folder = scratch({ 'l.m3u': 'a.mp3\n'.repeat(50_000) });
    const [stop, sizes] = [new AbortController(), []];
    for await (const batch of expandInputs([`${folder}/l.m3u`], { signal: stop.signal })) {
      if (sizes.push(batch.length) === 3) stop.abort();
    }
    expect(sizes).toHaveLength(3);
    expect(Math.max(...sizes)).toBeLessThanOrEqual(2000);
  });
});
