import { wav } from '../support/signals.js';

const RATE = 8000;
const FRAMES = {
  title: 'TIT2',
  artist: 'TPE1',
  artistSort: 'TSOP',
  album: 'TALB',
  albumArtist: 'TPE2',
  composer: 'TCOM',
  genre: 'TCON',
  compilation: 'TCMP',
  disc: 'TPOS',
  track: 'TRCK',
  year: 'TDRC',
};

const sevenBits = (size) => Buffer.from([21, 14, 7, 0].map((shift) => (size >> shift) & 127));

/** A WAV file of silence with an ID3v2.4 tag. */
export function song({ seconds = 1, ...tags } = {}) {
  const frames = Object.entries(tags).flatMap(([name, value]) => {
    const text = Buffer.from(`\x03${value}`);
    return [Buffer.from(FRAMES[name]), sevenBits(text.length), Buffer.alloc(2), text];
  });
  const body = Buffer.concat(frames);
  const padded = Buffer.concat([body, Buffer.alloc(body.length % 2)]);
  const head = Buffer.concat([Buffer.from('id3 ....ID3\x04\0\0'), sevenBits(padded.length)]);
  head.writeUInt32LE(10 + padded.length, 4);
  const file = Buffer.concat([wav([new Float32Array(seconds * RATE)], RATE), head, padded]);
  file.writeUInt32LE(file.length - 8, 4);
  return file;
}

/** The files of an album in `folder`, named against the order of their tracks. */
export function album(folder, tags, titles) {
  return Object.fromEntries(
    titles.map((title, i) => [
      `${folder}/take ${titles.length - i}.wav`,
      song({ ...tags, title, track: i + 1 }),
    ]),
  );
}

export const SHEET = `PERFORMER "Nina Simone"
TITLE "Pastel Blues"
FILE "image.wav" WAVE
  TRACK 01 AUDIO
    TITLE "Be My Husband"
    INDEX 01 00:00:00
  TRACK 02 AUDIO
    TITLE "Sinnerman"
    INDEX 01 00:02:00
`;
