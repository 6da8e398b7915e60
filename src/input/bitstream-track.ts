import { causeOf } from '../system/errors.js';
import { HEAD_BYTES, type OpenSource } from '../system/file-source.js';
import { type Bitstream, BitstreamDetector, toWord } from './bitstream-detector.js';
import type { OpenTrack } from './open-track.js';

const CHUNK_FRAMES = 8192;
/** What ffmpeg calls the codecs that such a stream holds. Any other answer is a wrong guess. */
const CODECS = /^(dts|e?ac3|aac|mp[123])$/;

type Decode = (source: OpenSource) => Promise<OpenTrack>;

/** Turns the carrier's samples, from the first header on, back into the bytes that they are. */
async function bytesOf(
  name: string,
  carrier: OpenTrack,
  detector: BitstreamDetector,
  { word, isSwapped }: Bitstream,
): Promise<OpenSource> {
  const chunk = [new Float32Array(CHUNK_FRAMES), new Float32Array(CHUNK_FRAMES)];
  const buffer = Buffer.alloc(4 * CHUNK_FRAMES);
  let rest = buffer.subarray(0, 0);
  let skippedBytes = 2 * (word & 1);
  detector.held.drop(word >> 1);

  async function read(into: Uint8Array): Promise<number> {
    if (rest.length === 0) {
      const frames = await detector.readUnchecked(chunk);
      for (let i = 0; i < 2 * frames; i++)
        buffer.writeUInt16LE(toWord(chunk[i & 1][i >> 1]), 2 * i);
      rest = buffer.subarray(skippedBytes, 4 * frames);
      if (isSwapped) rest.swap16();
      skippedBytes = 0;
    }
    const count = rest.copy(into);
    rest = rest.subarray(count);
    return count;
  }

  const head = new Uint8Array(HEAD_BYTES);
  const filled = await read(head);
  return {
    name,
    seekable: false,
    head: head.subarray(0, filled),
    read,
    close: () => carrier.close(),
  };
}

/** Copies a track, keeping the properties that change while it plays. */
const derived = (track: OpenTrack, changes: Partial<OpenTrack>): OpenTrack =>
  Object.create(track, Object.getOwnPropertyDescriptors(changes));

/**
 * Returns `track` guarded against a compressed bitstream, or that bitstream decoded with `decode`
 * if the track starts with one. On failure, `track` is closed.
 */
export async function withoutBitstreamNoise(
  track: OpenTrack,
  { name, seekable }: OpenSource,
  decode: Decode,
): Promise<OpenTrack> {
  if (track.format.channels !== 2 || track.bits === undefined) return track;
  const detector = new BitstreamDetector(track);
  const bitstream = await detector.findAtStart(seekable);
  if (!bitstream) return derived(track, { read: (into) => detector.read(into) });

  let decoded: OpenTrack | undefined;
  try {
    decoded = await decode(await bytesOf(name, track, detector, bitstream));
    if (!CODECS.test(decoded.codec ?? '')) throw new Error('its format is unknown');
  } catch (error) {
    await (decoded ?? track).close();
    const what = `it holds ${bitstream.name} data in place of PCM, which could not be decoded`;
    throw new Error(`${what}: ${causeOf(error)}`, { cause: error });
  }
  const inner = decoded;
  // What comes before the first header is played as silence, so that positions stay right.
  const rateRatio = inner.format.sampleRate / track.format.sampleRate;
  let silentFrames = Math.round((bitstream.word >> 1) * rateRatio);
  return derived(inner, {
    duration: track.duration,
    async read(into) {
      if (silentFrames === 0) return inner.read(into);
      const frames = Math.min(silentFrames, into[0].length);
      for (const channel of into) channel.fill(0, 0, frames);
      silentFrames -= frames;
      return frames;
    },
  });
}
