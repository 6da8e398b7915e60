import { decodeAs, markedEncoding } from '../system/text-file.js';

export type ListFormat = 'm3u' | 'pls' | 'xspf' | 'cue' | 'lst' | 'wpl' | 'asx';

const LIST_FORMATS = new Map<string, ListFormat>([
  ['m3u', 'm3u'],
  ['m3u8', 'm3u'],
  ['pls', 'pls'],
  ['xspf', 'xspf'],
  ['cue', 'cue'],
  ['lst', 'lst'],
  ['wpl', 'wpl'],
  ['zpl', 'wpl'],
  ['asx', 'asx'],
  ['wax', 'asx'],
  ['wvx', 'asx'],
]);

/** Lossless formats come first: this is the order tried when a cue sheet's file is missing. */
export const AUDIO_EXTENSIONS = new Set(
  `flac wav wv ape tta tak aiff aif aifc w64 rf64 bwf wave caf shn alac au snd dsf dff m4a m4b mka
   ogg oga opus spx mp3 mp2 mp1 mpa mpga aac mpc wma ac3 eac3 dts amr weba webm mp4 ra
   mid midi kar rmi mod s3m xm it`.split(/\s+/),
);

export function extensionOf(name: string): string {
  const dot = name.lastIndexOf('.');
  return dot < 0 || name.length - dot > 5 ? '' : name.slice(dot + 1).toLowerCase();
}

export const isAudioName = (name: string): boolean => AUDIO_EXTENSIONS.has(extensionOf(name));

/** Whether a leading dot hides a name. An ellipsis, as in `...And Then Some`, does not. */
export const isHiddenName = (name: string): boolean => name[0] === '.' && !/^\. ?\./.test(name);

export const formatByName = (name: string): ListFormat | undefined =>
  LIST_FORMATS.get(extensionOf(name));

export const formatByUrl = (url: string): ListFormat | undefined =>
  formatByName(url.split(/[?#]/, 1)[0]);

/** Decodes the start of a file, reliably only for ASCII. Returns undefined if it is not text. */
export function headText(bytes: Uint8Array): string | undefined {
  const encoding = markedEncoding(bytes) ?? 'utf-8';
  const head = bytes.subarray(0, 4096);
  const text = encoding.startsWith('utf-32')
    ? decodeAs(head, 'utf-8').replace(/[\0\ufffd]/g, '')
    : decodeAs(head, encoding);
  // Some programs pad a file with zeros.
  return /\0[^\0]/.test(text) ? undefined : text.trimStart();
}

/** The format that the text itself declares. */
export function formatByContent(head: string): ListFormat | undefined {
  if (/^#EXT(M3U|INF)/i.test(head)) return 'm3u';
  if (/^[ \t]*\[playlist\]/im.test(head)) return 'pls';
  if (head.startsWith('<') && /<(\w+:)?playlist[\s>]/i.test(head)) return 'xspf';
  if (head.startsWith('<') && /<(\?[wz]pl|smil)[\s>]/i.test(head)) return 'wpl';
  if (head.startsWith('<') ? /<asx[\s>]/i.test(head) : /^\[reference\]/i.test(head)) return 'asx';
  if (/^[ \t]*FILE[ \t]/im.test(head) && /^[ \t]*TRACK[ \t]+\d+[ \t]/im.test(head)) return 'cue';
  return undefined;
}

/** Guesses the format of a file with no playlist extension, including formats with no header. */
export function guessFormat(head: string): ListFormat | undefined {
  const declared = formatByContent(head);
  if (declared) return declared;
  if (/^#(.*PM123|(ALIAS|START|STOP|GAP|GAIN) )/m.test(head)) return 'lst';
  const first = /^[^#\s].*/m.exec(head)?.[0].trim() ?? '';
  return isAudioName(first) || formatByName(first) || /^https?:\/\//i.test(first)
    ? 'm3u'
    : undefined;
}
