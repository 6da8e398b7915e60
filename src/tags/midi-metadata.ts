import type { IAudioMetadata } from 'music-metadata';
import { readSong } from '../../decoders/midi/song.js';
import type { Source } from '../plugin/index.js';
import { decodeText } from '../system/text-file.js';

const MAX_TEXT_BYTES = 4096;
/** Default track names from sequencers. The file name makes a better title than these. */
const PLACEHOLDER =
  /^(untitled|unnamed|(tempo|control|conductor|master|midi)?[ _]?(track|trk)|tempo|conductor|seq(uence)?|soft karaoke)?[ _-]*\d{0,2}$/i;

function textOf(bytes: Buffer | undefined): string | undefined {
  if (!bytes) return undefined;
  // Some programs end the text with zeros, which would make it look like UTF-16.
  const end = bytes.findLastIndex((byte) => byte > 0) + 1;
  return decodeText(bytes.subarray(0, Math.min(end, MAX_TEXT_BYTES))).trim();
}

/** A MIDI file's title and length, in the form that music-metadata gives for other files. */
export async function parseMidiMetadata(source: Source): Promise<IAudioMetadata> {
  const { name, credits, seconds } = await readSong(source);
  const title = textOf(credits[0]) || textOf(name)?.replace(PLACEHOLDER, '') || undefined;
  const none = { no: null, of: null };
  return {
    format: { container: 'MIDI', codec: 'MIDI', duration: seconds, tagTypes: [], trackInfo: [] },
    common: { title, artist: textOf(credits[1]), track: none, disk: none, movementIndex: none },
    native: {},
    quality: { warnings: [] },
  };
}
