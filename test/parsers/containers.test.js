// The parsers of audio containers, without the ffmpeg that decodes what they hold.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Bytes } from '../../decoders/ffmpeg/bytes.js';
import { readHeaders } from '../../decoders/ffmpeg/headers.js';
import { identify } from '../../decoders/ffmpeg/ogg/codecs.js';
import { titleIn } from '../../decoders/ffmpeg/ogg/comments.js';
import { findExtents } from '../../decoders/ffmpeg/ogg/extents.js';
import { endOfAudio, leadingTagBytes } from '../../decoders/ffmpeg/tags.js';
import { countSeconds, findStream, quickSeconds } from '../../decoders/mpeg/stream.js';
import pcm from '../../decoders/pcm.js';
import { runReading } from '../../decoders/source/reading.js';
import { findFrames, frameAt } from '../../src/net/frames.js';
import { readEmbeddedCue } from '../../src/playlist/formats/flac-cue.js';
import { decode, memorySource } from '../decoders/decode.js';
import { album, apeTag, id3v1, id3v2, music } from '../decoders/fixtures.js';
import { assertOfAccepted, damagedBytes, readOrRefused } from '../support/damage.js';

const song = album(music(6000));
const isLength = (number = 0) => Number.isFinite(number) && number >= 0;

/**
 * Checks `holds(source, bytes)` for damage to `whole`, above all just after each of `marks`.
 * `holds` returns whether the parser read something, which it must for the undamaged bytes.
 */
async function withDamage(whole, marks, holds) {
  const places = [0, ...marks.map((mark) => whole.indexOf(mark))];
  expect(places).not.toContain(-1);
  const check = (bytes, seekable) => holds(memorySource(bytes, { seekable }), bytes);
  expect(await check(whole, true), 'the undamaged file is read').toBe(true);
  await assertOfAccepted([damagedBytes(whole, places), fc.boolean()], check, { numRuns: 300 });
}

test.for([
  ['wav', ''],
  ['wav', '-c:a pcm_f32le -rf64 always'],
  ['aiff', ''],
  ['aiff', '-c:a pcm_f64be'],
])('a damaged %s %s is refused, or gives finite samples that it can hold', ([extension, extra]) =>
  withDamage(song.bytes(extension, extra), [], async (source, bytes) => {
    const read = await readOrRefused(() => decode(pcm, source));
    if (!read) return false;
    expect(read.error ?? 'it').toMatch(/^it/);
    expect(read.frames * read.format.channels).toBeLessThanOrEqual(bytes.length);
    expect(read.format.sampleRate > 0 && isLength(read.duration)).toBe(true);
    expect(read.samples.every((channel) => channel.every(Number.isFinite))).toBe(true);
    return read.frames > 0;
  }),
);

test.for([
  ['m4a', ['moov', 'trak', 'elst', 'mdhd', 'stsd', 'stts', 'meta']],
  ['flac', []],
  ['wma', []],
])('the damaged headers of %s are refused, or give a length or none', ([extension, marks]) =>
  withDamage(song.bytes(extension), marks, async (source) => {
    const bytes = new Bytes(source);
    const headers = await readOrRefused(async () =>
      readHeaders(bytes, await leadingTagBytes(bytes)),
    );
    expect([headers?.seconds, headers?.fileBytes]).toSatisfy((all) => all.every(isLength));
    return (headers?.seconds ?? headers?.fileBytes) > 0;
  }),
);

test('the damaged headers of mp3 are refused, or give a length or none', () =>
  withDamage(song.bytes('mp3'), ['Xing'], async (source, damaged) => {
    const read = (reading) =>
      runReading(reading, async (at, length) => damaged.subarray(at, at + length));
    const stream = await read(findStream(await leadingTagBytes(new Bytes(source)), true));
    if (!stream) return false;
    const lengths = [
      await read(quickSeconds(stream, damaged.length)),
      await read(countSeconds(stream, damaged.length)),
    ];
    expect(lengths).toSatisfy((all) => all.every(isLength));
    return lengths[1] > 0;
  }));

test('whatever the tags around it say, the audio lies inside the file', () => {
  const whole = Buffer.concat([id3v2(40), song.bytes('mp3'), apeTag(100), id3v1()]);
  return withDamage(whole, ['APETAGEX', 'Cover', 'TAGTitle'], async (_, damaged) => {
    const bytes = new Bytes(memorySource(damaged, { seekable: true }));
    const start = await leadingTagBytes(bytes);
    const end = await endOfAudio(bytes, start, damaged.length);
    expect(start <= end && end <= damaged.length).toBe(true);
    return start > 0 && start < end && end < damaged.length;
  });
});

test.for(['ogg', 'opus', 'oga'])('the links found in a damaged .%s lie in order', (extension) => {
  const link = song.bytes(extension, '-metadata title=Song');
  return withDamage(Buffer.concat([link, link]), ['Song'], async (_, damaged) => {
    const bytes = new Bytes(memorySource(damaged, { seekable: true }));
    let reached = 0;
    for (const { position, end, frames, sampleRate } of await findExtents(
      bytes,
      0,
      damaged.length,
    )) {
      expect(reached <= position && position < end && end <= damaged.length).toBe(true);
      expect(isLength(frames / sampleRate)).toBe(true);
      reached = end;
    }
    // A page's checksum keeps most damage from these two, so they are also given it directly.
    const codec = identify(damaged.subarray(28, 28 + link[27]));
    const comments = damaged.subarray(28 + link[27] + 27 + link[28 + link[27] + 26]);
    const title = codec && titleIn(comments, codec.name);
    expect(title).not.toBe('');
    return reached > 0 && title === 'Song';
  });
});

test.for(['mp3', 'aac'])('frames found in a damaged %s broadcast move forward', (extension) =>
  withDamage(song.bytes(extension), [], async (_, bytes) => {
    let count = 0;
    for (let at = findFrames(bytes); at !== undefined; count++) {
      const frame = frameAt(bytes, at);
      expect(Number.isInteger(frame.bytes) && frame.bytes > 0 && frame.seconds < 1).toBe(true);
      at = findFrames(bytes, at + frame.bytes);
    }
    return count > 0;
  }),
);

test('the tracks of a damaged cue sheet in a FLAC file are in order', async () => {
  const sheet = Buffer.alloc(4 + 396 + 3 * 48);
  sheet.writeUInt32BE(0x85000000 + sheet.length - 4);
  sheet[399] = 3;
  for (const track of [0, 1, 2]) {
    sheet.writeUInt32BE(2400 * track, 404 + 48 * track);
    sheet[408 + 48 * track] = track + 1;
    sheet[435 + 48 * track] = 1;
  }
  const whole = Buffer.concat([song.bytes('flac').subarray(0, 42), sheet]);
  const slicesOf = async (bytes) =>
    (await readEmbeddedCue(memorySource(bytes, { seekable: true }))).slices ?? [];
  expect(await slicesOf(whole)).toEqual([
    { track: 1, start: 0, end: 0.05 },
    { track: 2, start: 0.05 },
  ]);
  await withDamage(whole, [Buffer.from([3, 0, 0, 0, 0, 0, 0, 0, 0])], async (_, bytes) => {
    const slices = await slicesOf(bytes);
    for (const { start, end = Infinity } of slices)
      expect(isLength(start) && start < end).toBe(true);
    return slices.length > 0;
  });
});
