import { PermanentError } from './faults.js';
import type { Reply } from './reply.js';

const SNIFF_BYTES = 1024;
/** A tag that only HLS has may follow a long run of tags that other lists have too. */
const HLS_SNIFF_BYTES = 64 * 1024;
const HLS_CONTENT = /^[ \t]*#EXT-X-(TARGETDURATION|STREAM-INF|MEDIA|ENDLIST)/im;
const LIST_TYPE = /mpegurl|scpls|xspf|x-cue|pls\+xml/i;
const LIST_EXTENSION = /\.(m3u8?|pls|xspf|cue|lst|asx|wax|wvx|wpl|zpl)$/i;
const LIST_CONTENT = /^(#EXT(M3U|INF)|\[playlist\]|https?:\/\/)|<playlist[\s>]/im;
/** WPL has a head and a body, like a web page. */
const WINDOWS_MEDIA_LIST = /<(asx|smil|\?[wz]pl)[\s>]|^\[reference\]/i;
const TRACK_LINE = /\.(mp3|flac|og[ga]|opus|m4a|aac|wav|aiff?|wv|ape|wma)\s*$/im;
const PAGE_CONTENT = /<(!doctype\s+html|html|head|body)[\s>]/i;
/** Control characters that no text file holds. Old DOS editors end a file with Ctrl-Z. */
const BINARY = /[^\P{Cc}\s\cZ\x80-\x9f]/u;

/** Decodes just well enough to find a playlist's keywords, which are all ASCII. */
function roughText(head: Buffer): string {
  const mark = head.toString('hex', 0, 2);
  const isZero = (...places: number[]): boolean => places.every((at) => head[at] === 0);
  if (mark === 'fffe' || isZero(1, 3, 5, 7)) return new TextDecoder('utf-16le').decode(head);
  if (mark === 'feff' || isZero(0, 2, 4, 6)) return new TextDecoder('utf-16be').decode(head);
  return head.toString('latin1').replace(/^\xef\xbb\xbf/, '');
}

/**
 * Tells audio, a playlist and an HLS stream apart, and rejects when the reply is clearly none of
 * them. The content decides, since servers mislabel all three. The content type and the extension
 * decide only for unrecognised text.
 */
export async function sniff(reply: Reply): Promise<'audio' | 'playlist' | 'hls'> {
  const type = reply.headers['content-type'] ?? '';
  if (reply.isBroadcast && !LIST_TYPE.test(type) && !/^text\//i.test(type)) return 'audio';
  const head = await reply.peek(SNIFF_BYTES);
  if (head.length === 0) throw new PermanentError('the server sent an empty answer');
  const text = roughText(head).trimStart();
  if (BINARY.test(text)) return 'audio';
  const isPage =
    !WINDOWS_MEDIA_LIST.test(text) &&
    (PAGE_CONTENT.test(text) || (/html/i.test(type) && !/<playlist[\s>]/.test(text)));
  if (text.startsWith('<') && isPage) {
    throw new PermanentError('it is a web page, not audio or a playlist');
  }
  if (HLS_CONTENT.test(text)) return 'hls';
  if (text.includes('#EXT-X-') && HLS_CONTENT.test(roughText(await reply.peek(HLS_SNIFF_BYTES)))) {
    return 'hls';
  }
  if (LIST_CONTENT.test(text) || WINDOWS_MEDIA_LIST.test(text) || TRACK_LINE.test(text))
    return 'playlist';
  return LIST_TYPE.test(type) || LIST_EXTENSION.test(reply.url.pathname) ? 'playlist' : 'audio';
}
