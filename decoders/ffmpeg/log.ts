const MAX_LINE_LENGTH = 1024;
const LOSSLESS = /^(flac|alac|wavpack|ape|tta|tak|shorten|mlp|truehd|wmalossless|mp4als|pcm_[suf])/;
const DECODE_ERROR =
  /Error while decoding stream|Decoding error|Error submitting packet to decoder/;
const CORRUPTION = /CRC (error|mismatch)|File ended prematurely/i;

/** Parses ffmpeg's log for facts about the input and for errors. It keeps no other lines. */
export class Log {
  demuxer?: string;
  codec?: string;
  bits?: number;
  seconds?: number;
  /** True when `seconds` is estimated from the bit rate, or may belong to another stream. */
  secondsAreRough = false;
  /** True once ffmpeg has finished describing the input. */
  described = false;
  /** The number of packets that the decoder rejected. */
  decodeErrors = 0;
  /** True when the input names no speakers, so that ffmpeg has made up a layout. */
  layoutIsGuessed = false;
  firstError?: string;
  lastError?: string;
  /** Why ffmpeg would not start on the input, when the reason is one of the known ones. */
  refusal?: string;
  #corruption?: string;
  #partial = '';

  /** The message with which ffmpeg reported a bad checksum or a damaged container. */
  get corruption(): string | undefined {
    // Some MP3 encoders write wrong checksums for intact audio.
    const isMpeg = /^mp[123]$/.test(this.codec ?? '');
    return isMpeg && /CRC/.test(this.#corruption ?? '') ? undefined : this.#corruption;
  }

  add(text: string): void {
    const lines = (this.#partial + text).split(/[\r\n]/);
    this.#partial = (lines.pop() ?? '').slice(0, MAX_LINE_LENGTH);
    for (const line of lines) this.#line(line.slice(0, MAX_LINE_LENGTH).trimEnd());
  }

  #line(line: string): void {
    const [, level, text] = /^(?:\[[^\]]* @ [^\]]*\] )*\[(\w+)\] (.*)/.exec(line) ?? [];
    if (level === 'info' && !this.described) this.#describe(text);
    else if (level === 'warning' && /^Estimating duration/.test(text)) this.secondsAreRough = true;
    else if (level === 'warning' && /^Guessed Channel/.test(text)) this.layoutIsGuessed = true;
    else if (level === 'error' || level === 'fatal') this.#error(text);
    // A program that could not be loaded, or is not ffmpeg, prints no levels.
    else if (!level && line && !this.demuxer) this.lastError ??= printable(line);
  }

  #describe(text: string): void {
    if (/^(Stream mapping:|Output #0)/.test(text)) this.described = true;
    this.demuxer ??= /^Input #0, (\w+)/.exec(text)?.[1];
    const time = /^ {2}Duration: (\d+):(\d+):([\d.]+),/.exec(text);
    if (time) this.seconds = Number(time[1]) * 3600 + Number(time[2]) * 60 + Number(time[3]);

    const [, kind, codec] = /^ {2,4}Stream #0:\d+\S*: (\w+): (\w+)/.exec(text) ?? [];
    if (!kind || text.includes('(attached pic)')) return;
    if (kind !== 'Audio' || this.codec) {
      this.secondsAreRough = true;
      return;
    }
    this.codec = codec;
    const depth = /\((\d+) bit\)/.exec(text) ?? /, [su](8|16|32)p?\b/.exec(text);
    if (LOSSLESS.test(codec))
      this.bits = depth ? Number(depth[1]) : text.includes(', dbl') ? 64 : 32;
  }

  #error(text: string): void {
    const message = printable(text.replace(/^\S*(file:|pipe:|http:)\S*: /, ''));
    if (DECODE_ERROR.test(text)) this.decodeErrors++;
    if (CORRUPTION.test(text)) this.#corruption ??= message;
    if (/matches no streams/.test(text)) this.refusal ??= 'it holds no audio';
    if (/Decoder .*not found|no decoder found/i.test(text)) {
      this.refusal ??= `this ffmpeg has no decoder for its audio (${this.codec ?? 'unknown'})`;
    }
    this.firstError ??= message;
    this.lastError = message;
  }
}

function printable(text: string): string {
  return text
    .replace(/[^ -~]/g, '?')
    .replace(/\.$/, '')
    .slice(0, 200);
}
