import { deflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { withOpusGain } from '../decoders/fixtures.js';
import {
  ape,
  bareMp3,
  be32,
  bytes,
  flac,
  frame,
  id3,
  id3Around,
  id3v1,
  latin1,
  mp3,
  tagsOf,
  tone,
  utf8,
  utf16,
  utf16be,
} from './tagged-files.js';

describe('artists', () => {
  test.for([2, 3, 4])('a slash is part of a name in ID3v2.%i', async (version) => {
    const tags = await tagsOf(mp3(version, [version === 2 ? 'TP1' : 'TPE1', utf16('On/Off')]));
    expect(tags).toMatchObject({ artist: 'On/Off', artists: ['On/Off'] });
  });

  test.for([
    ['two comments', () => flac('ARTIST=Één', 'artist=Two', 'Artist=Two'), 'Één, Two'],
    ['a list in UTF-8', () => mp3(4, ['TPE1', utf8('Één\0Two\0')]), 'Één, Two'],
    ['a list in UTF-16', () => mp3(4, ['TPE1', utf16('Één\0\ufeffTwo')]), 'Één, Two'],
    ['a list in UTF-16BE', () => mp3(4, ['TPE1', utf16be('Één\0Two')]), 'Één, Two'],
    ['an APE list', () => bytes(bareMp3(), ape({ Artist: 'Één\0Two' })), 'Één, Two'],
    ['a semicolon', () => flac('ARTIST=Één; Two'), 'Één; Two'],
    ['ARTISTS', () => flac('ARTIST=Één feat. Two', 'ARTISTS=Één', 'ARTISTS=Two'), 'Één feat. Two'],
    [
      'ARTISTS in ID3v2.3',
      () => mp3(3, ['TPE1', utf16('Één & Two')], ['TXXX', utf16('ARTISTS\0\ufeffÉén/Two')]),
      'Één & Two',
    ],
  ])('%s gives both', async ([, make, artist]) => {
    expect(await tagsOf(make())).toMatchObject({ artist, artists: ['Één', 'Two'] });
  });
});

test('ID3v2 counts for more than APE, and APE for more than ID3v1, which fill its gaps', async () => {
  const file = bytes(
    mp3(3, ['TIT2', latin1('Corrected')], ['TALB', latin1(' ')]),
    ape({ Title: 'Stale', Artist: 'Ape', Album: 'Kept', REPLAYGAIN_TRACK_GAIN: '-4 dB' }),
    'LYRICSBEGIN000011LYRICS200',
    id3v1({ title: 'Oldest', artist: 'Oldest', year: '1999', track: 7, genre: 8 }),
  );
  expect(await tagsOf(file)).toMatchObject({
    ...{ title: 'Corrected', artist: 'Ape', album: 'Kept', year: 1999, track: 7, genre: 'Jazz' },
    ...{ duration: 3, replayGain: { trackDb: -4 } },
  });
});

test("a FLAC file's comments count for more than an ID3 tag before them", async () => {
  const file = bytes(id3(3, ['TIT2', latin1('Stale')]), flac('TITLE=Corrected'));
  expect((await tagsOf(file)).title).toBe('Corrected');
});

test.for([
  ['TRACKNUMBER=07/12', { track: 7, side: undefined }],
  ['TRACKNUMBER=b2', { side: 'B', track: 2 }],
  ['TRACKNUMBER=AA', { side: 'AA', track: 1 }],
  ['TRACKNUMBER=2-05', { disc: 2, track: 5 }],
  ['TRACKNUMBER=Track 3', { side: undefined, track: 3 }],
  ['DISCNUMBER=2 of 3', { disc: 2 }],
  ['DATE=2019-05-03|ORIGINALDATE=1971-11-08', { year: 1971 }],
  ['DATE=03.05.2019|ORIGINALYEAR=0000', { year: 2019 }],
  ['GENRE=Jazz|GENRE=Funk; Soul', { genre: 'Jazz, Funk, Soul', genres: ['Jazz', 'Funk', 'Soul'] }],
  ['Album Artist=Band|COMPILATION=1', { albumArtist: 'Band', isCompilation: true }],
  ['COMPILATION=0', { isCompilation: undefined }],
  ['TITLE= Two\r\nlines ', { title: 'Two lines' }],
  [`TITLE=${'x'.repeat(50_000)}`, { title: 'x'.repeat(1000) }],
  ['CUESHEET=FILE "a.wav" WAVE', { hasCueSheet: true }],
])('comments are understood, case %#', async ([comments, expected]) => {
  expect(await tagsOf(flac(...comments.split('|')))).toMatchObject(expected);
});

test.for([
  ['17', ['Rock']],
  ['(17)(8)', ['Rock', 'Jazz']],
  ['(4)Eurodisco', ['Eurodisco']],
  ['(255)', undefined],
  ['80s', ['80s']],
])('the ID3 genre %s is %j', async ([text, genres]) => {
  expect((await tagsOf(mp3(3, ['TCON', latin1(text)]))).genres).toEqual(genres);
});

test('ID3 and Vorbis comments give the same fields', async () => {
  const fields = [
    ['TSOP', 'ARTISTSORT', 'artistSort', 'Example, Ada'],
    ['TSO2', 'ALBUMARTISTSORT', 'albumArtistSort', 'Band, The'],
    ['TCOM', 'COMPOSER', 'composer', 'Ada'],
    ['TIT1', 'WORK', 'work', 'Symphony'],
    ['MVNM', 'MOVEMENTNAME', 'movement', 'Adagio'],
    ['MVIN', 'MOVEMENT', 'movementNumber', 2],
    ['TDOR', 'ORIGINALDATE', 'year', 1971],
    ['TBPM', 'BPM', 'bpm', 92.5],
  ];
  const expected = {
    ...Object.fromEntries(fields.map((field) => field.slice(2))),
    recordingId: 'r',
    releaseId: 'a',
    duration: 3,
    format: expect.objectContaining({ sampleRate: expect.any(Number) }),
  };
  const frames = fields.map(([id, , , value]) => [id, utf8(String(value))]);
  const ids = [
    ['UFID', bytes('http://musicbrainz.org\0r')],
    ['TXXX', utf8('MusicBrainz Album Id\0a')],
  ];
  expect(await tagsOf(mp3(4, ...frames, ...ids))).toEqual(expected);
  const comments = fields.map(([, name, , value]) => `${name}=${value}`);
  expect(await tagsOf(flac(...comments, 'MUSICBRAINZ_TRACKID=r', 'MUSICBRAINZ_ALBUMID=a'))).toEqual(
    expected,
  );
});

describe('an ID3 title is found', () => {
  const title = utf16('Found');
  const unsynchronised = (body) => bytes(body.toString('latin1').replaceAll('\xff', '\xff\0'));
  const picture = Buffer.alloc(300_000, 0xff);
  test.for([
    ['after a large picture', id3(4, ['APIC', picture], ['TIT2', title])],
    ['in an unsynchronised tag', id3Around(3, unsynchronised(frame(3, 'TIT2', title)), 0x80)],
    ['in an unsynchronised frame', id3(4, ['TIT2', bytes(be32(13), unsynchronised(title)), 3])],
    ['in a compressed frame', id3(3, ['TIT2', bytes(be32(13), deflateSync(title)), 0x80])],
    [
      'after an extended header',
      id3Around(3, bytes(be32(6), Buffer.alloc(6), frame(3, 'TIT2', title)), 0x40),
    ],
    [
      "after iTunes' wrong size",
      id3Around(4, bytes(frame(3, 'APIC', picture.subarray(0, 300)), frame(4, 'TIT2', title))),
    ],
    ['in a second tag', bytes(id3(3), id3(4, ['TIT2', title]))],
    ['before stray zeros', bytes(id3(3, ['TIT2', title]), Buffer.alloc(5000))],
  ])('%s', async ([, tag]) => {
    expect(await tagsOf(bytes(tag, bareMp3()))).toEqual({
      title: 'Found',
      duration: 3,
      format: { sampleRate: 48_000, channels: 2 },
    });
  });
});

describe('gain', () => {
  const rva2 = (name, db) => [
    'RVA2',
    bytes(name, [0, 2, 0, 0, 0, 1], be32(db * 512).slice(2), [16, 0x40, 0]),
  ];

  test("RVA2 gives the master channel's gain and peak", async () => {
    const { replayGain } = await tagsOf(
      mp3(4, rva2('track', -6), rva2('Album', 2.5), rva2('normalize', 9)),
    );
    expect(replayGain).toEqual({ trackDb: -6, trackPeak: 0.5, albumDb: 2.5, albumPeak: 0.5 });
  });

  test('ReplayGain tags count for more than RVA2', async () => {
    const file = mp3(4, rva2('track', -6), ['TXXX', latin1('replaygain_track_gain\0-2 dB')]);
    expect((await tagsOf(file)).replayGain.trackDb).toBe(-2);
  });

  test("an Opus header's gain is the album gain, unless it is 0", async () => {
    const opus = tone.bytes('opus', '-metadata R128_TRACK_GAIN=5120');
    expect((await tagsOf(withOpusGain(opus, 1.25))).replayGain).toEqual({
      trackDb: 25,
      albumDb: 5,
    });
    expect((await tagsOf(opus)).replayGain).toEqual({ trackDb: 25 });
  });
});
