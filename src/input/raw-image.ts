import { HEAD_BYTES, type OpenSource } from '../system/file-source.js';
import { CD_BYTES_PER_SECOND, type RawFormat } from '../tags/entry.js';

const HEADER_BYTES = 44;

function wavHeader(audioBytes: number): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.write('RIFF');
  header.writeUInt32LE(Math.min(audioBytes + HEADER_BYTES - 8, 0xffffffff), 4);
  header.write('WAVEfmt ', 8);
  header.writeUInt32LE(16, 16);
  header.writeUInt16LE(1, 20);
  header.writeUInt16LE(2, 22);
  header.writeUInt32LE(44_100, 24);
  header.writeUInt32LE(CD_BYTES_PER_SECOND, 28);
  header.writeUInt16LE(4, 32);
  header.writeUInt16LE(16, 34);
  header.write('data', 36);
  header.writeUInt32LE(Math.min(audioBytes, 0xffffffff), 40);
  return header;
}

/** Some rippers write BINARY for an image that has a header after all. */
const hasHeader = ({ head }: OpenSource): boolean =>
  /^(RIFF.{4}WAVE|FORM.{4}AIF|fLaC)/s.test(Buffer.from(head).toString('latin1', 0, 12));

/** Presents a CD image with no header as a WAV file, which the usual decoders then read. */
export async function asWav(image: OpenSource, format: RawFormat): Promise<OpenSource> {
  if (hasHeader(image)) return image;
  const { size = 0 } = image;
  const audioBytes = size - (size % 4);
  const header = wavHeader(audioBytes);
  const read: OpenSource['read'] = async (into, position) => {
    if (position < HEADER_BYTES) {
      const count = header.copy(into, 0, position);
      return count + (await read(into.subarray(count), HEADER_BYTES));
    }
    const from = position - HEADER_BYTES;
    const length = Math.min(into.length, audioBytes - from);
    if (length <= 0) return 0;
    if (format === 's16le') return image.read(into.subarray(0, length), from);
    const skip = from % 2;
    const samples = Buffer.allocUnsafe(2 * Math.ceil((skip + length) / 2));
    const count = await image.read(samples, from - skip);
    const swapped = samples.subarray(0, count - (count % 2)).swap16();
    return swapped.subarray(skip, skip + length).copy(into);
  };
  const head = new Uint8Array(HEAD_BYTES);
  const headBytes = await read(head, 0).catch(async (error) => {
    await image.close();
    throw error;
  });
  return {
    name: image.name,
    size: HEADER_BYTES + audioBytes,
    seekable: true,
    head: head.subarray(0, headBytes),
    read,
    close: () => image.close(),
  };
}
