import { isAscii, isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import { openFileSource } from './file-source.js';

export const MAX_TEXT_BYTES = 64 * 1024 * 1024;
const PIECE_BYTES = 32 * 1024;
/** The encoding detector gets a small sample, because it runs on the audio thread. */
const SAMPLE_BYTES = 1024;
/** The detector's confidence, of 100, below which its first choice is no better than a guess. */
const MIN_CONFIDENCE = 30;
const CODE_PAGES = [
  ...[1252, 1251, 1250, 1253, 1254, 1255, 1256, 1257, 874].map((page) => `windows-${page}`),
  ...['shift_jis', 'gb18030', 'big5', 'euc-kr', 'euc-jp', 'koi8-r', 'ibm866', 'iso-8859-2'],
  'macintosh',
];

const bufferOf = (bytes: Uint8Array): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Detects an encoding from a byte-order mark, or from the zero bytes of UTF-16 without a mark. */
export function markedEncoding(bytes: Uint8Array): string | undefined {
  const mark = bufferOf(bytes).toString('hex', 0, 4);
  if (mark === 'fffe0000') return 'utf-32le';
  if (mark === '0000feff') return 'utf-32be';
  if (mark.startsWith('fffe')) return 'utf-16le';
  if (mark.startsWith('feff')) return 'utf-16be';
  if (mark.startsWith('efbbbf')) return 'utf-8';
  const head = bytes.subarray(0, 512);
  const zeros = [0, 0];
  for (let i = 0; i < head.length; i++) if (head[i] === 0) zeros[i % 2]++;
  const isMostlyZero = (side: number): boolean =>
    zeros[side] > head.length / 16 + 4 * zeros[1 - side];
  if (isMostlyZero(1)) return 'utf-16le';
  return isMostlyZero(0) ? 'utf-16be' : undefined;
}

/** The first lines of `bytes` that are not plain ASCII, up to about a kilobyte of them. */
export function foreignLines(bytes: Uint8Array): Buffer[] {
  const lines: Buffer[] = [];
  let room = SAMPLE_BYTES;
  for (let at = 0; at < bytes.length && room > 0; at += PIECE_BYTES) {
    const piece = bufferOf(bytes).subarray(at, at + PIECE_BYTES);
    if (isAscii(piece)) continue;
    for (const line of piece.toString('latin1').split(/[\r\n]/)) {
      const first = line.search(/[\x80-\xff]/);
      if (first < 0 || room <= 0) continue;
      const from = first < SAMPLE_BYTES / 2 ? 0 : first;
      lines.push(Buffer.from(line.slice(from, from + SAMPLE_BYTES), 'latin1'));
      room -= line.length;
    }
  }
  return lines;
}

/** The standard name of an encoding, if there is a decoder for it. */
function supported(label: string | undefined): string[] {
  try {
    return label ? [new TextDecoder(label).encoding] : [];
  } catch {
    return [];
  }
}

/** The code pages that can be decoded, commonest first. */
export const legacyEncodings = (): string[] => CODE_PAGES.flatMap(supported);

function detectCodePages(lines: Buffer[]): string[] {
  const { analyse } = createRequire(import.meta.url)('chardet') as typeof import('chardet');
  // ASCII keywords and extensions would outweigh the few words that reveal the code page.
  const text = lines.map((line) => line.toString('latin1')).join(' ');
  const isWestern = (text.match(/[\x80-\xff]{3}/g)?.length ?? 0) === 0;
  const words = isWestern ? text : text.replace(/(?<![\x80-\xff])[ -~]{4,}/g, ' ');
  const ranked = analyse(Buffer.from(words, 'latin1'))
    .filter(({ name }) => !/^(UTF|ASCII|ISO-2022)/i.test(name))
    .filter(({ confidence }) => !isWestern || confidence >= MIN_CONFIDENCE)
    .flatMap(({ name }) => supported(name));
  const fits = (page: string): boolean =>
    lines.every((line) => !/[\ufffd\x80-\x9f]/.test(decodeAs(line, page)));
  const isMultiByte = (page: string): boolean => /^(shift|gb|big|euc)/.test(page);
  const likely = ranked.filter((page) => !isWestern || !isMultiByte(page));
  const all = [...new Set([...likely, ...legacyEncodings()])];
  return [...all.filter(fits), 'windows-1252'];
}

/** Returns the possible encodings of `bytes`, likeliest first: only one when it is certain. */
export function encodingsOf(bytes: Uint8Array): string[] {
  const marked = markedEncoding(bytes);
  if (marked || isUtf8(bytes)) return [marked ?? 'utf-8'];
  const head = bufferOf(bytes).toString('latin1', 0, 200);
  const declared = supported(/^(?:<\?xml[^>]*encoding=["']|#EXTENC: *)([\w-]+)/im.exec(head)?.[1]);
  if (declared.length > 0 && !declared[0].startsWith('utf')) return declared;
  const lines = foreignLines(bytes);
  const legacy = lines.filter((line) => !isUtf8(line));
  return legacy.length * 2 > lines.length ? detectCodePages(legacy) : ['utf-8'];
}

/** Streaming also avoids a shortcut in some Node releases that takes Windows-1252 for Latin-1. */
export const decodeAs = (bytes: Uint8Array, encoding: string): string =>
  new TextDecoder(encoding).decode(bytes, { stream: true });

function decoderFor(encoding: string): (piece: Buffer) => string {
  if (encoding.startsWith('utf-32')) {
    return (piece) =>
      Array.from({ length: piece.length >> 2 }, (_, i) => {
        const code = encoding.endsWith('le')
          ? piece.readUInt32LE(4 * i)
          : piece.readUInt32BE(4 * i);
        return String.fromCodePoint(code > 0x10ffff ? 0xfffd : code);
      }).join('');
  }
  const decoder = new TextDecoder(encoding);
  return (piece) => decoder.decode(piece, { stream: true });
}

/** Decodes text in pieces that each take well under a millisecond, with `\n` line ends. */
export function* textPieces(bytes: Uint8Array, encoding: string): Iterable<string> {
  const decode = decoderFor(encoding);
  let followsReturn = false;
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    let text = decode(bufferOf(bytes).subarray(at, at + PIECE_BYTES));
    if (at === 0) text = text.replace(/^\ufeff+/, '');
    if (followsReturn && text.startsWith('\n')) text = text.slice(1);
    followsReturn = text.endsWith('\r');
    yield text.replace(/\r\n?/g, '\n');
  }
}

/** Decodes text in whatever encoding it was saved, and converts its line ends to `\n`. */
export function decodeText(bytes: Uint8Array): string {
  return [...textPieces(bytes, encodingsOf(bytes)[0])].join('');
}

/** Reads a regular file of at most 64 MB. */
export async function readTextBytes(path: string): Promise<Uint8Array> {
  const source = await openFileSource(path);
  try {
    const size = source.size ?? 0;
    if (size > MAX_TEXT_BYTES) throw new Error('it is larger than 64 MB');
    const bytes = new Uint8Array(size);
    return bytes.subarray(0, await source.read(bytes, 0));
  } finally {
    await source.close();
  }
}

/** Reads a regular file of at most 64 MB as `decodeText` does. */
export async function readTextFile(path: string): Promise<string> {
  return decodeText(await readTextBytes(path));
}
