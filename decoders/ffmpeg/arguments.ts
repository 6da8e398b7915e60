import type { Format } from 'chainplay/plugin';

/** Only self-contained formats are allowed: concat, hls and dash open other files and URLs. */
const DEMUXERS = `
  aac ac3 adx aea aiff amr ape asf au avi caf dsf dts dtshd eac3 flac flv iff ircam loas matroska
  mlp mov mp3 mpc mpc8 mpeg mpegts nistsphere nsv nut ogg oma qcp rm shn sox spdif tak truehd tta
  voc vqf w64 wav wv wsd xwma libgme libmodplug libopenmpt`;

/** What one ffmpeg process is asked to read. */
export interface Request {
  readonly url: string;
  readonly protocols: string;
  readonly inputOptions: readonly string[];
  readonly outputOptions?: readonly string[];
  /** True when the bytes arrive in real time. ffmpeg then probes less and flushes each packet. */
  readonly live: boolean;
  /** The format to convert to. Without it, the input's format is kept. */
  readonly format?: Format;
}

/** The command line that writes the first audio stream to standard output as float WAV. */
export function commandLine(request: Request): string[] {
  const { format, live } = request;
  return [
    ...['-nostdin', '-hide_banner', '-nostats', '-loglevel', 'repeat+level+info'],
    ...['-protocol_whitelist', request.protocols],
    ...['-format_whitelist', DEMUXERS.trim().split(/\s+/).join(',')],
    ...['-threads', '1', '-err_detect', 'crccheck'],
    ...(live ? ['-analyzeduration', '200000'] : []),
    ...request.inputOptions,
    ...['-i', request.url],
    ...['-map', '0:a:0', '-map_metadata', '-1', '-map_chapters', '-1', '-filter_threads', '1'],
    ...(request.outputOptions ?? []),
    ...(format ? ['-ar', `${format.sampleRate}`, '-ac', `${format.channels}`] : []),
    ...['-c:a', 'pcm_f32le', '-flush_packets', live ? '1' : '0', '-f', 'wav', 'pipe:1'],
  ];
}

/** Returns the environment without the variables that redirect ffmpeg's requests or its log. */
export function environment(): NodeJS.ProcessEnv {
  const unwanted = /^(http_proxy|FFREPORT|AV_LOG_.*)$/i;
  const kept = Object.entries(process.env).filter(([name]) => !unwanted.test(name));
  return { ...Object.fromEntries(kept), AV_LOG_FORCE_NOCOLOR: '1' };
}
